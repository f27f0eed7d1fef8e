//! Well-typed programs are accepted, and whatever is accepted runs as its type says.

use super::Trial;
use super::corpus::{attempt, formula, loaded};
use super::model::Model;
use super::mutation::mutate;
use super::programs::{SUPPORT, program};
use crate::checker::ErrorKind;
use crate::trusted::calculus::Effect;
use crate::workspace::Source;

#[test]
fn programs_and_their_mutants_are_safe() {
    let mut workspace = loaded(SUPPORT);
    Trial::run("safety", 16, &["programs accepted", "mutants accepted"], |trial| {
        // Definitions are never freed.
        if trial.seed % 256 == 255 {
            workspace = loaded(SUPPORT);
        }
        let program = program(&mut trial.random);
        let text = program.text(|| true);
        match attempt(&mut workspace, &text) {
            Ok(accepted) => {
                trial.count("programs accepted");
                trial.test_accepted(&workspace, &accepted);
            }
            Err((ErrorKind::Kernel, message)) => return trial.fault("kernel error", format!("{text}\n{message}")),
            Err((_, message)) => return trial.fault("well typed, but refused", format!("{text}\n{message}")),
        }
        for share in [0.0, 0.6] {
            let mutant = program.text(|| trial.random.f32() < share);
            trial.test_mutant(&mut workspace, &mutant);
        }
        for _ in 0..4 {
            let mutant = mutate(&text, "let main".len()..text.len(), workspace.scope(), &mut trial.random);
            trial.test_mutant(&mut workspace, &mutant);
        }
    });
}

/// The tests above are worth as much as the model's eye for what is wrong.
#[test]
fn the_model_refutes_wrong_typings() {
    let cases = [
        ("fun (n : nat) → match n with 0 → 0 | S[k] → k", "nat → positive"),
        ("fun (n : positive) → match n with S[k] → k", "nat ↝ nat"),
        ("spin", "{} ⇒ nat"),
        ("excluded_middle", "{} → nat ∨ ¬nat"),
        ("map", "∀A, (A ⇒ A) → list(A) → list(A)"),
        ("add_zero", "(n : nat) → add n n ≡ n"),
        ("add_zero", "(n : nat) → add n 0 ≢ n"),
        ("fun x y → y", "∀A B, A → B → A"),
        ("fun (n : nat) → S[n]", "∀s, nat^s → nat^s"),
        ("fun (s : stream(nat)) → (s {}).tail", "stream(nat) → stream(bool)"),
        ("{}", "∀a, (fun _ → 0) a ≡ 0"),
        ("(1, {})", "∃n:nat, n ≡ 0"),
    ];
    let mut workspace = loaded(SUPPORT);
    for (term, claim) in cases {
        let claimed = formula(&mut workspace, claim).expect(claim);
        let term = workspace.expression(&Source::new("case", term)).ok().expect(term).term;
        assert!(Model::new(workspace.environment(), 0).refute(&term, &claimed, Effect::Total, 60).is_some(), "{claim}");
    }
}
