//! Why an equation holds, fails or stays undecided.

use super::Reporter;
use super::separation::separation;
use crate::checker::Goal;
use crate::checker::equiv::{Chain, Clash, Link, Reason};
use crate::syntax::Printer;
use crate::trusted::calculus::{Equation, FormulaKind, Term, TermKind};
use colored::Colorize;
use unicode_width::UnicodeWidthStr;

/// A longer chain is shown by its two ends.
const MOST_LINKS: usize = 16;

/// The sides of a goal that is an equation or an inequation, as written or as they reduce.
fn equation(goal: &Goal, reduced: bool) -> Option<&Equation> {
    let formula = goal.reduced.as_ref().filter(|_| reduced).unwrap_or(&goal.formula);
    if let FormulaKind::Restrict(_, equation) = formula.kind() { Some(equation) } else { None }
}

impl Reporter<'_> {
    /// For a goal that `✂` proves, and that has its argument. The symbols of the fixed words are in Unicode.
    pub fn argument(self, goal: &Goal) -> String {
        let printer = &mut Reporter { style: self.style.one_line(), ..self }.printer_for(goal);
        let (Some(argument), Some(claim)) = (&goal.argument, equation(goal, false)) else {
            return "A hypothesis has the empty type, so everything holds.".to_owned();
        };
        let supposed = Some(claim).filter(|claim| !claim.holds);
        let mut lines = Vec::new();
        match (supposed, argument.clash) {
            (Some(claim), _) => lines.push(format!("Suppose that {}. Then", printer.equation(&claim.negated()))),
            (None, Some(_)) => lines.push("The hypotheses contradict each other, so everything holds:".to_owned()),
            (None, None) => {}
        }
        for (index, chain) in argument.chains.iter().enumerate() {
            let is_assumed = matches!(&chain.links[..], [] | [Link { reason: Reason::Hypothesis, .. }]);
            if is_assumed && index > 0 && argument.clash != Some(Clash::Cycle) {
                continue;
            }
            lines.extend((index > 0).then(|| "where".to_owned()));
            lines.extend(self.chain(printer, chain, supposed));
        }
        let first = argument.chains.first().map(|it| (&it.start, it.links.last().map_or(&it.start, |link| &link.to)));
        if let (Some(clash), Some((start, end))) = (argument.clash, first) {
            let [left, right] = [start, end].map(|term| printer.term(term));
            lines.push(match clash {
                Clash::Shapes => format!("But {left} and {right} are values that are built differently."),
                Clash::Apart => format!("But {left} ≢ {right} is assumed."),
                Clash::Cycle => "But then a value would be a proper part of itself.".to_owned(),
            });
            let whole = supposed.and(equation(goal, true)).and_then(|it| separation(printer, &it.left, &it.right));
            lines.extend(whole.or_else(|| separation(printer, start, end)));
        }
        lines.join("\n")
    }

    fn chain(self, printer: &mut Printer, Chain { start, links }: &Chain, supposed: Option<&Equation>) -> Vec<String> {
        if links.is_empty() {
            return vec![format!("  {0} ≡ {0}  {1}", printer.term(start), "the two sides are the same".dimmed())];
        }
        let sign = self.style.pick("≡", "==");
        let froms = [start].into_iter().chain(links.iter().map(|link| &link.to));
        let row = |(from, link): (&Term, &Link)| {
            (format!("{sign} {}", printer.term(&link.to)), reason(printer, from, link, supposed))
        };
        let mut rows: Vec<_> = froms.zip(links).map(row).collect();
        if rows.len() > MOST_LINKS {
            let skipped = format!("{} more steps", rows.len() - MOST_LINKS);
            rows.splice(MOST_LINKS / 2..rows.len() - MOST_LINKS / 2, [("…".to_owned(), skipped)]);
        }
        let column = rows.iter().map(|(term, _)| term.width()).max().unwrap_or_default();
        let rows = rows.iter().map(|(term, reason)| match column + reason.width() + 5 <= self.style.width {
            true => format!("  {term}{}   {}", " ".repeat(column - term.width()), reason.dimmed()),
            false => format!("  {term}\n      {}", reason.dimmed()),
        });
        [format!("  {} {}", " ".repeat(sign.width()), printer.term(start))].into_iter().chain(rows).collect()
    }

    /// For an equation that is neither proved nor refuted: how far each side gets.
    pub fn impasse(self, goal: &Goal) -> String {
        let printer = &mut Reporter { style: self.style.one_line(), ..self }.printer_for(goal);
        let Some((written, reduced)) = equation(goal, false).zip(equation(goal, true)) else { return String::new() };
        let mut side = |name, written: &Term, reduced: &Term| match written == reduced {
            true => format!("The {name} side, {}, does not reduce.", printer.term(written)),
            false => format!("The {name} side reduces to {}.", printer.term(reduced)),
        };
        [side("left", &written.left, &reduced.left), side("right", &written.right, &reduced.right)].join("\n")
    }
}

fn reason(printer: &mut Printer, from: &Term, link: &Link, supposed: Option<&Equation>) -> String {
    let given: Vec<_> =
        link.given.iter().map(|(a, b)| printer.equation(&Equation::equal(a.clone(), b.clone()))).collect();
    let is_supposed = |it: &Equation| [(from, &link.to), (&link.to, from)].contains(&(&it.left, &it.right));
    let name = match link.reason {
        Reason::Hypothesis if supposed.is_some_and(is_supposed) => "as supposed",
        Reason::Hypothesis => "by hypothesis",
        Reason::Congruence => "by congruence",
        Reason::Injectivity => "by injectivity",
        Reason::Fields => "a record is made of its fields",
        Reason::Evaluation if [from, &link.to].iter().any(|it| matches!(it.kind(), TermKind::Global(_))) => {
            "by definition"
        }
        Reason::Evaluation => "by evaluation",
    };
    if given.is_empty() { name.to_owned() } else { format!("{name}, since {}", given.join(" and ")) }
}
