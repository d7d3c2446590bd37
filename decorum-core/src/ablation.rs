//! Switches for `benches/field/ablation`, which measures what each part of the search is worth. Only Decorum's own examples
//! and tests have them, through the feature `self-check`.

use std::collections::BTreeSet;
use std::sync::{Mutex, OnceLock, PoisonError};

struct Switches {
    off: Vec<String>,
    /// The parts that have been asked for, and what is told of each once.
    known: Mutex<BTreeSet<&'static str>>,
    tell: fn(&str),
}

static SWITCHES: OnceLock<Switches> = OnceLock::new();

#[cfg(feature = "self-check")]
pub(crate) fn switch_off(off: Vec<String>, tell: fn(&str)) {
    SWITCHES.get_or_init(|| Switches { off, known: Mutex::default(), tell });
}

pub(crate) fn is_on(part: &'static str) -> bool {
    let Some(it) = SWITCHES.get().filter(|_| cfg!(feature = "self-check")) else { return true };
    if it.known.lock().unwrap_or_else(PoisonError::into_inner).insert(part) {
        (it.tell)(part);
    }
    !it.off.iter().any(|name| name == part)
}
