//! One page with its script and style. The data is JSON, which the script puts in text nodes alone.

use super::{Heading, Inferences, TRACE_KEY};
use crate::syntax::Style;
use crate::views::stepper::View;
use serde_json::{Value, json};

pub fn trace(heading: &Heading, views: &[View], style: Style) -> String {
    let state = |view: &View| {
        let View { number, label, schema, legend, ending, .. } = view;
        json!({
            "number": number, "rule": label, "schema": schema, "lines": view.lines(style), "legend": legend,
            "ending": ending,
        })
    };
    let states: Vec<Value> = views.iter().map(state).collect();
    page(include_str!("trace.js"), &json!({ "heading": heading, "key": TRACE_KEY, "states": states }))
}

/// Only the key speaks of numbers, so without one the judgements have none.
pub fn derivation(heading: &Heading, key: &str, inferences: &Inferences, roots: &[usize]) -> String {
    let data = json!({ "heading": heading, "key": key, "nodes": inferences, "roots": roots });
    page(include_str!("derivation.js"), &data)
}

fn page(script: &str, data: &Value) -> String {
    // Without `<`, no text can end the script. The data goes in last, so that nothing in it is replaced.
    let data = data.to_string().replace('<', "\\u003c");
    include_str!("page.html").replacen("/* script */", script, 1).replacen("/* data */", &data, 1)
}
