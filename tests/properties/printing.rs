//! A printed type, read again in the same scope, is the checked type, or else is marked as naming something earlier.

use super::Trial;
use super::corpus::{attempt, loaded, sources};
use crate::checker::{Entry, ErrorKind, map_parts};
use crate::syntax::{Printer, Style};
use crate::trusted::calculus::*;
use crate::workspace::{Source, Workspace};
use fastrand::Rng;

const EVENTS: [&str; 3] = ["read again", "marked as earlier", "generated and accepted"];

#[test]
fn the_types_of_the_library_and_the_test_programs_print_truly() {
    Trial::run("printing", 1, &EVENTS[..1], |trial| {
        let mut workspace = loaded("");
        let start = workspace.mark();
        for text in sources(true) {
            workspace.rewind(start);
            let text = if text.starts_with("// With the prelude") { format!("import core\n{text}") } else { text };
            let mut entries = Vec::new();
            workspace.load(&Source::new("corpus", &text), |_, outcome| {
                entries.extend(outcome.result.iter().flat_map(|accepted| accepted.entries.clone()));
            });
            entries.iter().for_each(|entry| trial.test_printing(&mut workspace, entry, ""));
        }
    });
}

#[test]
fn generated_types_print_truly() {
    Trial::run("generated printing", 60, &EVENTS, |trial| {
        let (mut workspace, mut program) = (loaded(SUPPORT), String::new());
        for _ in 0..24 {
            let text = Generator { random: &mut trial.random, bound: Vec::new() }.declaration();
            if let Err((ErrorKind::Kernel, message)) = attempt(&mut workspace, &text) {
                trial.fault("kernel error", format!("{program}{text}\n{message}"));
            }
            let known = workspace.scope().len();
            workspace.load(&Source::new("generated", &text), |_, _| {});
            if workspace.scope().len() > known {
                trial.count("generated and accepted");
                program += &format!("{text}\n");
            }
        }
        for entry in workspace.scope().entries().to_vec() {
            trial.test_printing(&mut workspace, &entry, &program);
        }
    });
}

impl Trial {
    fn test_printing(&mut self, workspace: &mut Workspace, entry: &Entry, program: &str) {
        let Some(checked) = workspace.type_of(entry).filter(|it| !it.info().unfinished).cloned() else { return };
        let style = Style { ascii: self.random.bool(), ..Style::default().in_full() };
        let printed = style.formula(&Printer::new(workspace, style).read_signature(&checked));
        if printed.contains("(*earlier*)") {
            return self.count("marked as earlier");
        }
        // As a parameter's type it is given no better arrows.
        let again = attempt(workspace, &format!("let again (_ : {printed}) : {{}} = {{}}"));
        let again = again.map(|it| workspace.type_of(&it.entries[0]).map(canonical).map(|it| domain(&it)));
        match again {
            Ok(Some(again)) if signature(&again) == signature(&canonical(&checked)) => self.count("read again"),
            Ok(_) => self.fault("printed as another type", format!("{program}{} : {printed}", entry.name())),
            Err((_, why)) => self.fault("not read again", format!("{program}{} : {printed}\n{why}", entry.name())),
        }
    }
}

/// The type of the parameter, under the quantifiers in front.
fn domain(function: &Formula) -> Formula {
    match function.kind() {
        FormulaKind::Forall(binder, body) => Formula::new(FormulaKind::Forall(*binder, domain(body))),
        FormulaKind::Arrow(from, ..) => from.clone(),
        _ => function.clone(),
    }
}

/// With its first quantifiers in order of use, as a signature that leaves them implicit has them.
fn signature(formula: &Formula) -> Formula {
    let mut body = formula.clone();
    while let FormulaKind::Forall(binder, inner) = body.kind()
        && binder.sort != Sort::Term
    {
        body = inner.open(binder.fresh());
    }
    body.free_vars().into_iter().rfold(body, |body, var| Formula::forall(var, &body))
}

/// Without what the printer may change: abbreviations, idle quantifiers, and the order of constructors. An effect
/// variable stands for each arrow, and so for the `⇒` that is printed.
fn canonical(formula: &Formula) -> Formula {
    use FormulaKind::*;
    if let Some((binder, from, effect, to)) = formula.as_product() {
        let var = binder.fresh();
        let to = canonical(&to.open(var));
        let parameter = Parameter { var, domain: canonical(&from), effect, dependent: to.mentions(var) };
        return Formula::function(&[parameter], &to);
    }
    match formula.kind() {
        Forall(binder, body) if binder.sort == Sort::Effect => canonical(&body.instantiate_one(Effect::Classical)),
        Forall(binder, body) | Exists(binder, body) => {
            let var = binder.fresh();
            match canonical(&body.open(var)) {
                body if !body.mentions(var) => body,
                body if matches!(formula.kind(), Forall(..)) => Formula::forall(var, &body),
                body => Formula::exists(var, &body),
            }
        }
        Named(name, size, args) if name.fixpoint() == Fixpoint::None => canonical(&name.unfold(*size, args)),
        // Which of its variables such a type takes as parameters is an accident of where it was written.
        Named(name, size, args) if name.is_anonymous() => {
            let this = Var::fresh(Name::ANONYMOUS, Sort::Predicate(0));
            let body = Formula::forall(this, &canonical(&name.body(args, [Formula::var(this)])));
            let is_sized = *size != Size::Infinite;
            Formula::record(vec![(Name::new(&format!("{:?} {is_sized}", name.fixpoint())), body)])
        }
        Named(name, size, args) => {
            let arg = |((binder, _), arg): (&(Binder, Variance), &Arg)| match (binder.sort.arguments(), arg) {
                (Some(sorts), Arg::Predicate(it)) => {
                    let vars: Vec<Var> = sorts.into_iter().map(|sort| Var::fresh(Name::ANONYMOUS, sort)).collect();
                    let opened = it.body.instantiate(&vars.iter().copied().map(Arg::from).collect::<Vec<_>>());
                    Predicate::new(&vars, &canonical(&opened)).into()
                }
                _ => arg.clone(),
            };
            Formula::named(name.clone(), *size, name.parameters().iter().zip(args).map(arg).collect())
        }
        Variant(cases) => {
            let mut cases: Vec<_> = cases.iter().map(|(name, payload)| (*name, canonical(payload))).collect();
            cases.sort_by_key(|case| case.0);
            Formula::variant(cases)
        }
        _ => map_parts(formula, Variance::POSITIVE, &mut |part, _| canonical(part)),
    }
}

const SUPPORT: &str = "
type nat = Z | S[nat]
type t = nat ⇒ nat
type u = t ∧ nat
type list(A) = Nil | Cons[A, list(A)]
type action(A) = {} ⇒ A
type small(s) = nat^s
type forest(s) = Leaf[nat^s] | Node[forest(s)]
type path(R, a) = Stop | Go[R(a), path(R, a)]
cotype layers(F) = F(nat) ∧ ({} → layers(F))
let n = 1
let m = 2
let partial rec spin (x : nat) : nat = spin x
let total (x : nat) : nat = x
let keep (f : t) : t = f
let pair (f : t) : u = (f, 0)
let delay (f : t) : action(nat) = fun _ → f 0
";

/// Few names, so that binders, redeclarations and instances capture whatever they can.
const TYPES: [&str; 6] = ["nat", "t", "u", "A", "X", "top"];
const TERMS: [&str; 4] = ["n", "m", "t", "x"];
const VALUES: [&str; 3] = ["a", "b", "c"];

struct Generator<'a> {
    random: &'a mut Rng,
    /// Each name that a binder has put in scope, and whether it is a type.
    bound: Vec<(&'static str, bool)>,
}

impl Generator<'_> {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn declaration(&mut self) -> String {
        let (name, other) = (self.pick(&VALUES), self.pick(&VALUES));
        match self.random.u32(..12) {
            0 => format!("type {} = ({})", self.pick(&TYPES), self.formula(2)),
            1 => format!("let {} = 3", self.pick(&TERMS)),
            2 => format!("let {name} = {} {}", self.pick(&["keep", "pair", "delay"]), self.pick(&["spin", "total"])),
            3..6 => {
                let (ty, term) = (self.pick(&TYPES), self.pick(&TERMS));
                let inner = self.under(ty, true, |it| it.under(term, false, |it| it.formula(3)));
                let instance = format!("[{ty} := {}; {term} := {}]", self.formula(1), self.term());
                format!("let {other} : ∀{ty} {term}, {inner} ∧ {ty} = ?\nlet {name} = {other}{instance}")
            }
            6 => format!("let {name} (x : {}) = x\nlet {other} = {name} ?", self.formula(2)),
            _ => format!("let {name} : {} = ?", self.formula(4)),
        }
    }

    fn under(&mut self, name: &'static str, is_type: bool, body: impl FnOnce(&mut Self) -> String) -> String {
        self.bound.push((name, is_type));
        let text = body(self);
        self.bound.pop();
        text
    }

    fn name(&mut self, is_type: bool, declared: &[&'static str]) -> &'static str {
        let is_free =
            |name: &&'static str| self.bound.iter().rfind(|it| it.0 == *name).is_none_or(|it| it.1 == is_type);
        let names: Vec<_> = self.bound.iter().map(|it| it.0).chain(declared.iter().copied()).filter(is_free).collect();
        self.pick(&names)
    }

    fn term(&mut self) -> String {
        match self.random.u32(..8) {
            0 => self.pick(&["A[]", "X[]", "0"]).to_owned(),
            1 => {
                let name = self.pick(&TERMS);
                format!("(fun {name} → {})", self.under(name, false, Self::term))
            }
            2 => format!("({}, {})", self.term(), self.term()),
            _ => self.name(false, &["n", "m", "total"]).to_owned(),
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.name(true, &["nat", "t", "u", "⊤", "⊥"]).to_owned();
        };
        let (ty, term, part) = (self.pick(&TYPES), self.pick(&TERMS), |it: &mut Self| it.formula(depth));
        let (quantifier, arrow) = (self.pick(&["∀", "∃"]), self.pick(&["→", "⇒", "↝"]));
        let text = match self.random.u32(..16) {
            0 => format!("{} {arrow} {}", part(self), part(self)),
            1 => format!("{} {} {}", part(self), self.pick(&["∧", "∨"]), part(self)),
            2 => format!("{quantifier}{ty}, {}", self.under(ty, true, part)),
            3 => format!("{quantifier}{term}, {}", self.under(term, false, part)),
            4 => format!("{quantifier}{term}:{}, {}", part(self), self.under(term, false, part)),
            5 => format!("({term} : {}) {arrow} {}", part(self), self.under(term, false, part)),
            6 | 7 => format!(
                "{}{ty}, {}",
                self.pick(&["μ", "ν"]),
                self.under(ty, true, |it| format!("[C : {ty} | D : {}]", part(it)))
            ),
            8 => format!("{} {} {}", self.term(), self.pick(&["≡", "≢"]), self.term()),
            9 => format!("{} ∈ {}", self.term(), part(self)),
            10 => format!(
                "{{{term} : {} | {}}}",
                part(self),
                self.under(term, false, |it| format!("{term} ≡ {}", it.term()))
            ),
            11 => format!("{}({})", self.pick(&["list", "action"]), part(self)),
            12 => format!("∀s, {}(s) ∧ {}", self.pick(&["small", "forest"]), part(self)),
            13 => format!("path(fun {term} → {}, {})", self.under(term, false, part), self.term()),
            14 => format!("layers(fun {ty} → {})", self.under(ty, true, part)),
            _ => format!("P({}) ∧ F(nat ∧ {})", self.term(), part(self)),
        };
        format!("({text})")
    }
}
