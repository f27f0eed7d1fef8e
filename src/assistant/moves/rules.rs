//! The moves on relations: inversion, induction on a derivation, and a rule used backwards.

use super::cases::{BRANCH, Recursion, bare};
use super::matching::equations;
use super::namer::Namer;
use super::{Hole, Moved, atom};
use crate::checker::{Goal, Hypothesis};
use crate::syntax::relation::{self, InferenceRule, Role, is_relation};
use crate::trusted::calculus::*;
use crate::workspace::Failure;

/// A branch for a rule that may apply.
struct Branch {
    pattern: String,
    /// The premises that are derivations of the same relation.
    parts: Vec<Name>,
    /// What comes before its hole.
    steps: String,
}

/// The rules of the formula, if it is an instance of a relation.
pub fn rules_of(formula: &Formula) -> Option<(TypeName, Vec<InferenceRule>)> {
    let (formula, _) = bare(formula);
    let FormulaKind::Named(name, _, args) = formula.kind() else { return None };
    is_relation(name).then(|| (name.clone(), relation::rules(name, args)))
}

fn constructed(rule: Name, arguments: &[impl AsRef<str>]) -> String {
    match arguments {
        [] => rule.to_string(),
        _ => format!("{rule}[{}]", arguments.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(", ")),
    }
}

impl Hole<'_> {
    /// `:case` on a derivation. A rule that cannot apply gets no branch.
    pub(super) fn invert(&self, subject: &str, names: &str, formula: &Formula) -> Moved {
        let text = self.filled(&self.matching_rules(subject, &self.branches(subject, names, formula)?));
        Ok(self.check(&text).map(|_| text)?)
    }

    /// Each hypothesis is at the indices of its premise. One that the statement does not allow there is left out.
    pub(super) fn induct_on_derivation(
        &self,
        var: Var,
        names: &str,
        formula: &Formula,
        recursion: &Recursion,
    ) -> Moved {
        let subject = var.name.as_str();
        let mut branches = self.branches(subject, names, formula)?;
        let mut namer = Namer::new(self, "")?;
        for at in 0..branches.len() {
            let parts = branches[at].parts.clone();
            let name = |namer: &mut Namer, part| {
                namer.fresh(&[if parts.len() == 1 { "ih".into() } else { format!("ih_{part}") }])
            };
            let names: Vec<Name> = namer.branch(|namer| parts.iter().map(|part| name(namer, part)).collect());
            for (part, name) in parts.iter().zip(names) {
                let before = branches[at].steps.clone();
                for (parameters, call) in self.recursive_calls(formula, *part, recursion) {
                    branches[at].steps = format!("{before}let {name}{parameters} = {call} in ");
                    if self.accepts(&self.matching_rules(subject, &branches)) {
                        break;
                    }
                    branches[at].steps = before.clone();
                }
            }
        }
        let text = self.filled(&self.matching_rules(subject, &branches));
        Ok(self.check(&text).map(|_| text)?)
    }

    /// The call with every other argument as it is; and the one that still takes the hypotheses about the indices,
    /// and the variables that only those mention. Each comes with its parameters.
    fn recursive_calls(&self, formula: &Formula, part: Name, recursion: &Recursion) -> [(String, String); 2] {
        let known = |name: &Name| self.variables().rfind(|(var, _)| var.name == *name);
        let arguments: Vec<_> = recursion.arguments.iter().map(known).collect();
        let is_index = |var: Var| formula.mentions(var);
        let others = || arguments.iter().enumerate().filter(|(at, _)| *at != recursion.position).filter_map(|it| *it.1);
        let about_indices: Vec<_> = others()
            .filter(|(var, it)| !is_index(*var) && it.free_vars().into_iter().any(|it| is_term(it) && is_index(it)))
            .collect();
        let varies = |var: Var| about_indices.iter().any(|(other, formula)| *other == var || formula.mentions(var));
        [false, true].map(|generalises| {
            let (mut parameters, mut call) = (String::new(), recursion.function.to_string());
            for (at, (name, argument)) in recursion.arguments.iter().zip(&arguments).enumerate() {
                let word = match argument {
                    _ if at == recursion.position => part.to_string(),
                    Some((var, _)) if is_index(*var) => "_".to_owned(),
                    Some((var, _)) if *name != Name::ANONYMOUS && !(generalises && varies(*var)) => name.to_string(),
                    _ if at > recursion.position => break,
                    _ => {
                        let name = if *name == Name::ANONYMOUS { format!("h{at}'") } else { name.to_string() };
                        parameters += &format!(" {name}");
                        name
                    }
                };
                call += &format!(" {word}");
            }
            (parameters, call)
        })
    }

    fn matching_rules(&self, subject: &str, branches: &[Branch]) -> String {
        let arms: String = branches.iter().map(|it| format!("\n| {} → {}?", it.pattern, it.steps)).collect();
        if branches.is_empty() { self.scissors().to_owned() } else { format!("match {} with{arms}", atom(subject)) }
    }

    fn branches(&self, subject: &str, names: &str, formula: &Formula) -> Result<Vec<Branch>, Failure> {
        let Some((relation, rules)) = rules_of(formula) else { return Ok(Vec::new()) };
        let arms: String = rules.iter().map(|rule| format!(" | {}[_] → {BRANCH}", rule.name)).collect();
        let mut goals = self.check(&self.filled(&format!("match {} with{arms}", atom(subject))))?;
        goals.retain(|goal| goal.name == BRANCH[1..]);
        let (mut namer, mut branches) = (Namer::new(self, names)?, Vec::new());
        for (rule, goals) in rules.iter().zip(goals.chunk_by(|a, b| a.span == b.span)) {
            if let Some(goal) = goals.iter().find(|goal| !goal.contradictory) {
                branches.push(namer.branch(|namer| self.branch(&relation, rule, goal, namer)));
            }
        }
        namer.finish().map(|()| branches)
    }

    /// `goal` is that of the branch when its pattern names nothing. It shows which variables the indices determine.
    fn branch(&self, relation: &TypeName, rule: &InferenceRule, goal: &Goal, namer: &mut Namer) -> Branch {
        let older = self.goal.hypotheses.iter().filter_map(Hypothesis::variable).count();
        let new = goal.hypotheses.iter().filter_map(Hypothesis::variable).skip(older);
        let left_out: Vec<_> = new.filter_map(|var| Role::of(var.name)).collect();
        let is_new = |it: &relation::Variable| left_out.contains(&(it.role, it.var.name));
        let written = || rule.variables.iter().filter(|it| it.role.is_in_parentheses());
        let mut names = Vec::new();
        if written().any(is_new) {
            let name = |it| if is_new(it) { namer.name(Some(it.var.name), &it.domain) } else { Name::ANONYMOUS };
            names.extend(written().map(name));
        }
        let variables = written().map(|it| &it.domain).take(names.len()).collect::<Vec<_>>();
        names.extend(rule.premises.iter().map(|premise| namer.name(None, premise)));
        let is_part = |formula: &Formula| matches!(formula.kind(), FormulaKind::Named(it, ..) if it == relation);
        let typed = names.iter().zip(variables.into_iter().chain(&rule.premises));
        let parts =
            typed.filter(|(name, it)| **name != Name::ANONYMOUS && is_part(it)).map(|(name, _)| *name).collect();
        Branch { pattern: constructed(rule.name, &names), parts, steps: String::new() }
    }

    /// `:use Rule`, or any other constructor of the goal. A premise that `✂` or a hypothesis proves is no goal.
    pub(super) fn use_constructor(&self, constructor: Name) -> Moved {
        let (goal, _) = bare(&self.goal.formula);
        if matches!(goal.kind(), FormulaKind::Forall(..) | FormulaKind::Arrow(..)) {
            return self.under_arguments()?.use_constructor(constructor);
        }
        let rule = rules_of(&goal).and_then(|(_, rules)| rules.into_iter().find(|rule| rule.name == constructor));
        let mut arguments = match &rule {
            Some(rule) if rule.variables.iter().any(|it| it.role == Role::Data) => {
                let written = rule.variables.iter().filter(|it| it.role.is_in_parentheses());
                let variables = written.map(|it| if it.role == Role::Data { "?" } else { "_" });
                variables.chain(rule.premises.iter().map(|_| "?")).collect()
            }
            Some(rule) => vec!["?"; rule.premises.len()],
            None => vec!["?"; components(&goal, constructor)],
        };
        let goals = self.check(&self.filled(&constructed(constructor, &arguments)))?;
        let mut own: Vec<_> = goals.iter().filter(|it| it.span.start >= self.goal.span.start).collect();
        own.dedup_by_key(|goal| goal.span);
        let holes: Vec<usize> = (0..arguments.len()).filter(|at| arguments[*at] == "?").collect();
        for (at, goal) in holes.into_iter().zip(own).filter(|(_, goal)| crate::checker::is_statement(&goal.formula)) {
            let is_like = |formula: &Formula| match (formula.kind(), goal.formula.kind()) {
                (FormulaKind::Named(a, ..), FormulaKind::Named(b, ..)) => a == b,
                (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
            };
            let named = self.variables().rev().filter(|(var, it)| var.name != Name::ANONYMOUS && is_like(it));
            let scissors = (!equations(&goal.formula).is_empty()).then(|| self.scissors());
            let proves = |proof: &&str| {
                let mut bolder = arguments.clone();
                bolder[at] = proof;
                self.accepts(&constructed(constructor, &bolder))
            };
            // Where the premise has an undetermined variable, a hypothesis fits by choosing it, which is the user's to do.
            let mut proofs = scissors
                .into_iter()
                .chain(named.map(|it| it.0.name.as_str()).filter(|_| !goal.formula.info().unfinished));
            arguments[at] = proofs.find(proves).unwrap_or("?");
        }
        Ok(self.filled(&constructed(constructor, &arguments)))
    }
}

fn is_term(var: Var) -> bool {
    matches!(var.sort, Sort::Value | Sort::Term)
}

/// How many arguments the constructor of a plain type takes.
fn components(formula: &Formula, constructor: Name) -> usize {
    let definition = if let FormulaKind::Named(name, ..) = formula.kind() { name.definition() } else { formula };
    let FormulaKind::Variant(cases) = definition.kind() else { return 0 };
    match field(cases, constructor).map(Formula::kind) {
        Some(FormulaKind::Record(fields)) if fields.is_empty() || is_tuple(fields) => fields.len(),
        Some(_) => 1,
        None => 0,
    }
}
