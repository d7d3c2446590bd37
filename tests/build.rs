//! Rust before 1.93 warns of unreachable code in some models, so the tests cannot forbid warnings there.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(expansions_warn)");
    if rustversion::cfg!(before(1.93)) {
        println!("cargo::rustc-cfg=expansions_warn");
    }
}
