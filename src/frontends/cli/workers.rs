//! Work on several cores. Nothing that is checked can cross threads, so each has a workspace of its own.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

/// As much stack as the main thread usually has.
const STACK: usize = 8 << 20;

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Lets `take` have the results of the tasks `0..count` in order, as they come. Each thread makes its own worker, and
/// gives it tasks in rising order. If no thread can be started, there are no results.
pub fn in_order<T: Send, W: FnMut(usize) -> T, R>(
    (threads, count): (usize, usize),
    worker: impl Fn() -> W + Sync,
    take: impl FnOnce(&mut dyn Iterator<Item = T>) -> R,
) -> R {
    let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
    std::thread::scope(|scope| {
        for sender in vec![sender; threads.min(count)] {
            let (next, worker) = (&next, &worker);
            _ = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                let mut work = worker();
                let tasks =
                    std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|it| *it < count);
                _ = tasks.map(|task| (task, work(task))).try_for_each(|result| sender.send(result).map_err(drop));
            });
        }
        let mut early = BTreeMap::new();
        take(&mut (0..count).map_while(move |task| {
            while !early.contains_key(&task) {
                early.extend([receiver.recv().ok()?]);
            }
            early.remove(&task)
        }))
    })
}
