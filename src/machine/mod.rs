//! Running terms: the paper's transitions one by one, and a fast evaluator.

pub mod interrupt;
