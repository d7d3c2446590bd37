//! `bind FILE.wasm FOLDER` writes the JavaScript through which node runs the file. It stands in for the
//! command `wasm-bindgen`, which has many more dependencies to build.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().collect();
    Ok(Bindgen::new().input_path(&arguments[1]).nodejs(true)?.generate(&arguments[2])?)
}
