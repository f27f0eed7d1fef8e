//! Putting an earlier session's declarations among those that are here, so that what the two share is there once.

use crate::syntax::words;
use crate::workspace::host::Host;
use crate::workspace::{Passage, Slot};

/// `was_loaded` tells, by its text, a declaration that came unchanged from a file which is among the `present`.
pub fn merged(
    host: &dyn Host,
    present: Vec<Slot>,
    resumed: Vec<Passage>,
    was_loaded: impl Fn(&str) -> bool,
) -> Vec<Slot> {
    let text = |passage: &Passage| passage.text_in(host, None);
    let resumed: Vec<_> = resumed.into_iter().map(|passage| (text(&passage), passage)).collect();
    let mut present: std::collections::VecDeque<_> = present.into_iter().map(|it| (text(it.passage()), it)).collect();
    // Those that are waiting go just above the next one that has a counterpart, as they did.
    let (mut slots, mut waiting) = (Vec::new(), Vec::new());
    for (index, (text, passage)) in resumed.iter().enumerate() {
        let same = present.iter().position(|(other, _)| other == text);
        if same.is_none() && was_loaded(text) {
            continue;
        }
        let is_other_version = |(other, slot): &(String, Slot)| {
            let old = slot.passage();
            let is_as_on_disk = old.file.is_some() && old.on_disk.is_none();
            is_as_on_disk && old.declares_as(passage) && resumed[index..].iter().all(|(later, _)| later != other)
        };
        let Some(place) = same.or_else(|| present.iter().position(is_other_version)) else {
            waiting.push(Slot::New(passage.clone()));
            continue;
        };
        slots.extend(present.drain(..place).map(|(_, slot)| slot).chain(waiting.drain(..)));
        let Some((_, old)) = present.pop_front() else { continue };
        let new = passage.clone();
        match (same, words::has_hole(old.passage().text()), words::has_hole(text)) {
            (Some(_), ..) => slots.push(old),
            (None, true, _) => {
                let (lead, trail) = (new.lead.clone(), new.trail.clone());
                slots.push(Slot::New(old.passage().replaced_by(new).between(lead, trail)));
            }
            // The file's may be the later work, so both stay, and a draft hides no finished proof.
            (None, false, true) => slots.extend([Slot::New(new), old]),
            (None, false, false) => slots.extend([old, Slot::New(new)]),
        }
    }
    slots.extend(present.into_iter().map(|(_, slot)| slot).chain(waiting));
    slots
}
