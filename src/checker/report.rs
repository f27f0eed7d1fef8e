//! What the checker has to say: errors and remaining goals. Terms and formulas stay unprinted.

use crate::syntax::ast::Span;
use crate::syntax::relation;
use crate::trusted::calculus::{Equation, Formula, FormulaKind, Name, Term, Var, deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Parse,
    Scope,
    Type,
    Equation,
    ValueRestriction,
    Effect,
    Termination,
    Positivity,
    Coverage,
    Limit,
    Kernel,
}

impl ErrorKind {
    /// The name in `check --json`.
    pub fn as_str(self) -> &'static str {
        match self {
            ErrorKind::Parse => "parse",
            ErrorKind::Scope => "scope",
            ErrorKind::Type => "type",
            ErrorKind::Equation => "equation",
            ErrorKind::ValueRestriction => "value-restriction",
            ErrorKind::Effect => "effect",
            ErrorKind::Termination => "termination",
            ErrorKind::Positivity => "positivity",
            ErrorKind::Coverage => "coverage",
            ErrorKind::Limit => "limit",
            ErrorKind::Kernel => "kernel",
        }
    }
}

/// Part of a sentence. All but `Text` are code, to be printed between backquotes.
#[derive(Clone, Debug)]
pub enum Piece {
    Text(String),
    Name(Name),
    Term(Term),
    Formula(Formula),
    /// A part of a rule. Its variables are its own, and keep their names.
    Schema(Formula),
    /// The source text in this range.
    Source(Span),
}

pub type Message = Vec<Piece>;

/// A [`Message`] from strings, names, terms, formulas and spans.
macro_rules! message {
    ($($piece:expr),* $(,)?) => { vec![$($crate::checker::Piece::from($piece)),*] };
}
pub(crate) use message;

macro_rules! pieces {
    ($($variant:ident($source:ty)),*) => {$(
        impl From<$source> for Piece {
            fn from(source: $source) -> Piece {
                Piece::$variant(source.to_owned().into())
            }
        }
    )*};
}

pieces!(Text(&str), Text(String), Name(Name), Term(&Term), Formula(&Formula), Source(Span));

#[derive(Clone, Debug)]
pub struct Error {
    pub kind: ErrorKind,
    pub span: Span,
    pub message: Message,
    /// Further sentences, one a line.
    pub notes: Vec<Message>,
    /// The goal that `✂` or an equation could not close.
    pub goal: Option<Box<Goal>>,
}

impl Error {
    pub fn new(kind: ErrorKind, span: Span, message: Message) -> Error {
        Error { kind, span, message, notes: Vec::new(), goal: None }
    }

    /// The name that nothing declares, if that is the error.
    pub fn unknown_name(&self) -> Option<Name> {
        match (self.kind, &self.message[..]) {
            (ErrorKind::Scope, [Piece::Text(text), Piece::Name(name)]) if text.starts_with("unknown") => Some(*name),
            _ => None,
        }
    }

    pub fn note(mut self, note: Message) -> Error {
        self.notes.push(note);
        self
    }
}

/// The decision procedures that stand wherever `✂` can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Word {
    Arith,
    Shred,
}

impl Word {
    pub const ALL: [Word; 2] = [Word::Arith, Word::Shred];

    pub fn as_str(self) -> &'static str {
        match self {
            Word::Arith => "arith",
            Word::Shred => "shred",
        }
    }

    pub fn named(name: &str) -> Option<Word> {
        Word::ALL.into_iter().find(|word| word.as_str() == name)
    }
}

/// What remains to be proved at a hole.
#[derive(Clone, Debug)]
pub struct Goal {
    /// The hole's name, or else its number among the declaration's holes, from 0.
    pub name: String,
    pub span: Span,
    pub hypotheses: Vec<Hypothesis>,
    pub formula: Formula,
    /// The goal with each side evaluated under the hypotheses, where that differs.
    pub reduced: Option<Formula>,
    /// The terms on whose constructor the goal's evaluation waits.
    pub blocked_on: Vec<Term>,
    /// Whether evaluation ran out of fuel.
    pub cut_short: bool,
    /// Whether the hypotheses are contradictory, so that `✂` would close the goal.
    pub contradictory: bool,
    /// Whether a variable stands for data of which the hypotheses say less than the program does: what a call with an
    /// effect returns, or any value of a type that is being compared. A case in which the goal fails then shows nothing.
    pub has_stand_in: bool,
    /// For a hole called [`WHY`], why `✂` would close it.
    pub argument: Option<crate::checker::equiv::Argument>,
}

/// The name of a hole that asks for the reasons of its goal.
pub const WHY: &str = "'why";

#[derive(Clone, Debug)]
pub enum Hypothesis {
    /// `x : A`
    Value(Var, Formula),
    /// A variable that `∀` or `∃` binds: a term, a type, a predicate or a written size.
    Quantified(Var),
    /// `k : ¬A`, for a stack that `save` binds.
    Stack(Var, Formula),
    /// The function that is being defined, and its type. It may be called on smaller arguments.
    Recursive(Var, Formula),
    /// An equation or an inequation.
    Equation(Equation),
    /// A proof that has no name, such as the result of a lemma that is not an equation.
    Unnamed(Formula),
}

impl Hypothesis {
    pub fn variable(&self) -> Option<Var> {
        use Hypothesis::*;
        match self {
            Value(var, _) | Quantified(var) | Stack(var, _) | Recursive(var, _) => Some(*var),
            Equation(_) | Unnamed(_) => None,
        }
    }
}

/// Whether a value of the type matters only for what it proves.
pub fn is_statement(formula: &Formula) -> bool {
    use FormulaKind::*;
    deep(|| match formula.kind() {
        Restrict(inner, _) => *inner == Formula::top() || is_statement(inner),
        Pred(_, terms) => !terms.is_empty(),
        Bottom => true,
        Named(name, ..) => relation::is_relation(name) && !relation::holds_data(name),
        Arrow(_, _, inner) | Forall(_, inner) | Exists(_, inner) => is_statement(inner),
        Record(parts) | Variant(parts) => parts.iter().any(|(_, part)| is_statement(part)),
        _ => false,
    })
}
