//! Making a statement more general, a step at a time, for as long as it passes its tests. The more general statement
//! has the stronger induction hypothesis.

use crate::assistant::search::theory::{Head, Id, Literal, Statement, Theory, Verdict, types};

/// A statement whose premises are satisfied less often has not been tested.
const FEWEST_CASES: usize = 4;
/// The occurrences of a variable are told apart only if there are at most this many.
const MOST_OCCURRENCES: u32 = 6;

/// A version without premises and one with some, as far as each seems true.
pub fn generalisations(theory: &mut Theory, statement: &Statement) -> Vec<Statement> {
    let mut found = Vec::new();
    let bare = Statement { premises: Vec::new(), conclusion: statement.conclusion };
    let holds_bare = is_plausible(theory, &bare);
    if holds_bare {
        let general = abstract_subterms(theory, bare.clone());
        found.push(separate_variables(theory, general));
    }
    let concluded = theory.subterms(bare.terms());
    let assumed = theory.subterms(statement.premises.iter().flat_map(|premise| premise.sides()));
    let shares_a_call = assumed.iter().any(|term| theory.head(*term).computes() && concluded.contains(term));
    if !statement.premises.is_empty() && (shares_a_call || !holds_bare) && theory.test(statement) != Verdict::False {
        let general = abstract_subterms(theory, statement.clone());
        let general = drop_premises(theory, general);
        let general = abstract_subterms(theory, general);
        if is_plausible(theory, &general) {
            found.push(positive(theory, general));
        }
    }
    if let Some(general) = transferred(theory, statement).filter(|_| !holds_bare) {
        found.push(drop_premises(theory, general));
    }
    found.retain(|statement| is_typed(theory, statement) && !has_idle_connective(theory, statement));
    found.iter().map(|statement| theory.canonical(statement)).collect()
}

/// As in `b && true`, which only says `b` in a way that no other term matches.
fn has_idle_connective(theory: &Theory, statement: &Statement) -> bool {
    let is_idle =
        |term: Id| theory.is_connective(theory.head(term)) && theory.args(term).iter().any(|it| theory.is_value(*it));
    theory.subterms(statement.terms()).into_iter().any(is_idle)
}

pub fn is_typed(theory: &mut Theory, statement: &Statement) -> bool {
    theory.variables_of(statement.terms()).into_iter().all(|variable| types::is_known(&theory.type_of(variable)))
}

pub fn is_plausible(theory: &mut Theory, statement: &Statement) -> bool {
    matches!(theory.test(statement), Verdict::Held(cases) if cases >= FEWEST_CASES || statement.conclusion.is_none())
}

/// From `P x → Q (g x)` to `P y → Q y`, for a `g` that seems to preserve `P`.
fn transferred(theory: &mut Theory, statement: &Statement) -> Option<Statement> {
    let conclusion = statement.conclusion?;
    let [ours, theirs] = conclusion.sides().map(|side| theory.subterms([side]));
    let (mut images, mut inverse) = (Vec::new(), Vec::new());
    for call in ours.into_iter().filter(|term| theirs.contains(term)) {
        if let [variable] = theory.args(call)[..]
            && (theory.head(call).computes() && theory.as_var(variable).is_some())
            && theory.type_of(call) == theory.type_of(variable)
        {
            images.push((variable, call));
            inverse.push((call, variable));
        }
    }
    let mut premises = Vec::new();
    for premise in &statement.premises {
        let image = premise.map(|side| theory.replace(side, &images));
        let preserved = Statement { premises: statement.premises.clone(), conclusion: Some(image) };
        premises.extend((image != *premise && is_plausible(theory, &preserved)).then_some(*premise));
    }
    let general = Statement { premises, conclusion: Some(conclusion.map(|side| theory.replace(side, &inverse))) };
    (!general.premises.is_empty() && is_plausible(theory, &general)).then(|| abstract_subterms(theory, general))
}

fn drop_premises(theory: &mut Theory, mut statement: Statement) -> Statement {
    statement.premises.sort_by_key(|premise| theory.size(premise.left).saturating_add(theory.size(premise.right)));
    for at in (0..statement.premises.len()).rev() {
        let premise = statement.premises.remove(at);
        if theory.test(&statement) == Verdict::False {
            statement.premises.insert(at, premise);
        }
    }
    statement
}

/// Puts a variable in the place of each subterm that allows it, largest first.
fn abstract_subterms(theory: &mut Theory, mut statement: Statement) -> Statement {
    let mut subterms = match statement.conclusion {
        Some(conclusion) => theory.subterms(conclusion.sides()),
        None => theory.subterms(statement.terms()),
    };
    subterms.retain(|term| !matches!(theory.head(*term), Head::Var(_) | Head::Record(_)));
    subterms.sort_by_key(|term| std::cmp::Reverse(theory.size(*term)));
    for term in subterms {
        let simple_type = theory.type_of(term);
        if types::is_known(&simple_type) && !statement.premises.iter().any(|premise| premise.sides().contains(&term)) {
            let variable = theory.fresh(&simple_type);
            let general = statement.map(|side| theory.replace(side, &[(term, variable)]));
            if general != statement && is_plausible(theory, &general) {
                statement = general;
            }
        }
    }
    statement
}

/// Gives some occurrences of a variable a name of their own.
fn separate_variables(theory: &mut Theory, statement: Statement) -> Statement {
    for variable in theory.variables_of(statement.terms()) {
        let simple_type = theory.type_of(variable);
        let other = theory.fresh(&simple_type);
        let renamed = |theory: &mut Theory, chosen: u64| {
            let mut count = 0;
            let mut replacement = |term: Id| {
                count += u32::from(term == variable);
                (term == variable && chosen.checked_shr(count - 1).is_some_and(|bits| bits & 1 == 1)).then_some(other)
            };
            (statement.map(|side| theory.rewrite(side, &mut replacement)), count)
        };
        let (_, count) = renamed(theory, 0);
        for chosen in 1..if count <= MOST_OCCURRENCES { 1 << (count - 1) } else { 0 } {
            let (general, _) = renamed(theory, chosen);
            if is_plausible(theory, &general) {
                return separate_variables(theory, general);
            }
        }
    }
    statement
}

/// Turns `p ≡ false → ⊥` into `p ≡ true`, and likewise for any type of two constants.
fn positive(theory: &mut Theory, mut statement: Statement) -> Statement {
    let mut opposites = Vec::new();
    for (at, premise) in statement.premises.iter().enumerate().filter(|_| statement.conclusion.is_none()) {
        let simple_type = theory.type_of(premise.right);
        match theory.patterns(&simple_type)[..] {
            _ if !premise.holds => opposites.push((at, 1, Literal { holds: true, ..*premise })),
            [yes, no] if theory.is_value(yes) && theory.is_value(no) && [yes, no].contains(&premise.right) => {
                let right = if premise.right == yes { no } else { yes };
                opposites.push((at, u8::from(right == yes), Literal { right, ..*premise }));
            }
            _ => {}
        }
    }
    if let Some((at, _, opposite)) = opposites.into_iter().max_by_key(|it| it.1) {
        statement.premises.remove(at);
        statement.conclusion = Some(opposite);
    }
    statement
}
