//! For `benches/field/ablation`: `DECORUM_WITHOUT` lists parts of the search to do without, with commas between them.

pub fn apply() {
    if let Ok(parts) = std::env::var("DECORUM_WITHOUT") {
        let parts = parts.split(',').map(String::from).collect();
        decorum::Solver::switch_off(parts, |part| eprintln!("part {part}"));
    }
}
