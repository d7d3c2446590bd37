//! The file from which the service starts again: JSON, with the ledger as commands, and the plan.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use decorum::{SavedPlan, Solution};
use serde_json::{Value, from_value, json};

use crate::ledger::Ledger;
use crate::text::Text;

pub fn load(path: &Path) -> Result<(Ledger, SavedPlan)> {
    let state: Value = serde_json::from_str(Text::read(path)?.content())?;
    let field = |name| state.get(name).cloned().with_context(|| format!("`{name}` is missing"));
    let mut ledger = Ledger::default();
    for line in from_value::<Vec<String>>(field("commands")?)? {
        let words: Vec<_> = line.split(' ').collect();
        ledger.obey(words[0], &words[1..]).context(line.clone())?;
    }
    Ok((ledger, from_value(field("plan")?)?))
}

/// Writes another file and renames it, so that a crash or a full disk leaves the old one whole.
pub fn save(path: &Path, ledger: &Ledger, plan: &Solution) -> Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(".new");
    let mut file = File::create(&draft)?;
    file.write_all(&serde_json::to_vec_pretty(
        &json!({"commands": ledger.commands(), "plan": plan}),
    )?)?;
    file.sync_all()?;
    fs::rename(draft, path)?;
    // The new name is safe from a power cut once its folder is on disk. Only Unix can open one.
    if let Some(folder) = std::path::absolute(path)?.parent().filter(|_| cfg!(unix)) {
        File::open(folder)?.sync_all()?;
    }
    Ok(())
}
