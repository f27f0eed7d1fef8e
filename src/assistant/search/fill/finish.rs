//! From a proof that the search has found to text that the checker has accepted, and that has no needless step.

use super::{Failure, Filled, Filler, check, declare};
use crate::assistant::search::draft::{self, Lemma};
use crate::assistant::search::polish::{self, polished};
use crate::assistant::search::shapes::{sequence, unfolded};
use crate::assistant::search::splice;
use crate::syntax::ast::{self, Span};
use crate::syntax::{Printer, Style};
use crate::trusted::calculus::*;

impl Filler<'_, '_> {
    pub(super) fn style(&self) -> Style {
        self.request.style.in_full()
    }

    fn tree(&self, proof: &Term) -> ast::Term {
        draft::tree(&mut Printer::new(self.workspace, self.style()), proof)
    }

    fn declaration(&self, proof: &Term) -> String {
        let Span { start, end } = self.goal.span;
        let mut text = self.request.declaration.to_owned();
        let added = self.rec_at.filter(|_| self.is_recursive(proof)).map_or(0, |at| {
            text.insert_str(at, "rec ");
            "rec ".len()
        });
        let text =
            splice::with_proof(&text, Span { start: start + added, end: end + added }, &self.tree(proof), self.style());
        let mut printer = Printer::new(self.workspace, self.style().one_line());
        let measured = |measure: &Term| splice::with_measure(&text, start, &printer.term(measure));
        self.measure.as_ref().filter(|_| self.is_recursive(proof)).and_then(measured).unwrap_or(text)
    }

    fn may_say(&self, proof: &Term) -> bool {
        self.support.has_arith || !draft::decides(proof)
    }

    fn steps(&self, proof: &Term) -> Option<String> {
        let (mut steps, last) = polish::steps(proof);
        let last = steps.pop().filter(|_| last == Term::scissors() || last == draft::by_arith())?;
        let text = self.style().one_line().program_term(&self.tree(&sequence(steps.clone(), last)));
        Some(if steps.is_empty() { text } else { format!("({text})") })
    }

    fn is_recursive(&self, proof: &Term) -> bool {
        self.enclosing.as_ref().is_some_and(|enclosing| proof.mentions(enclosing.var))
    }

    fn texts(&self, lemmas: &[Lemma]) -> Vec<String> {
        let text = |group| draft::text(group, self.workspace, self.style(), &self.names);
        lemmas.chunk_by(Lemma::is_joined_to).map(text).collect()
    }

    /// Whether the declaration is accepted, after the lemmas, with one hole fewer.
    fn confirm(&mut self, lemmas: &[Lemma], proof: &Term) -> Result<(), Failure> {
        let text = [self.texts(lemmas), vec![self.declaration(proof)]].concat().join("\n");
        (check(self.workspace, &text)?.goals.len() < self.goals).then_some(()).ok_or(Failure::Refused(None))
    }

    /// The search's model of `arith` unfolds a little more than `arith` does. Says `shred` where that is missed.
    fn strengthened(&mut self, proof: &Term, found: &mut [Lemma]) -> Option<Term> {
        let mark = self.workspace.mark();
        let mut declares = |group: &[Lemma]| {
            let text = self.texts(group).concat();
            declare(self.workspace, &text).is_ok()
        };
        let are_accepted = found.chunk_by_mut(Lemma::is_joined_to).all(|group| {
            declares(group) || {
                group.iter_mut().for_each(|lemma| lemma.body = draft::shredding(&lemma.body));
                declares(group)
            }
        });
        let mut choices = [proof.clone(), draft::shredding(proof)].into_iter();
        let proof = choices.find(|proof| are_accepted && self.confirm(&[], proof).is_ok());
        self.workspace.rewind(mark);
        proof
    }

    fn polish_member(&mut self, group: &mut [Lemma], member: usize, proofs: usize) {
        group[member].body = polished(group[member].body.clone(), proofs, |body| {
            group[member].body = body.clone();
            let text = self.texts(group).concat();
            self.may_say(body) && check(self.workspace, &text).is_ok()
        });
    }

    pub(super) fn finish(&mut self, mut proof: Term, mut found: Vec<Lemma>) -> Result<Filled, Failure> {
        if let Err(failure) = self.confirm(&found, &proof) {
            let says_arith =
                proof != draft::by_arith() && found.iter().map(|it| &it.body).chain([&proof]).any(draft::decides);
            proof = says_arith.then(|| self.strengthened(&proof, &mut found)).flatten().ok_or(failure)?;
        }
        let (mark, text) = (self.workspace.mark(), self.texts(&found).join("\n"));
        declare(self.workspace, &text)?;
        let proofs = found.len() + 1;
        let proof = polished(proof, proofs, |proof| self.may_say(proof) && self.confirm(&[], proof).is_ok());
        let mut lemmas: Vec<Lemma> = Vec::new();
        for group in found.chunk_by_mut(Lemma::is_joined_to).rev() {
            let is_called =
                |lemma: &Lemma| lemmas.iter().map(|it| &it.body).chain([&proof]).any(|it| it.mentions(lemma.var));
            if group.iter().any(is_called) {
                (0..group.len()).for_each(|member| self.polish_member(group, member, proofs));
                lemmas.splice(0..0, group.iter().cloned());
            }
        }
        self.workspace.rewind(mark);
        self.confirm(&lemmas, &proof)?;
        Ok(Filled {
            lemmas: self.support.before(self.texts(&lemmas), &self.declaration(&proof)),
            declaration: self.declaration(&proof),
            text: self.style().program_term(&self.tree(&proof)),
            steps: self.steps(&proof),
            is_recursive: self.is_recursive(&proof),
            gives_witness: matches!(unfolded(&self.goal.formula).kind(), FormulaKind::Exists(..)),
            found: lemmas,
            proof,
        })
    }
}
