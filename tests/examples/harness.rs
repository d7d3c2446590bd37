//! Builds and runs the examples.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use proptest::test_runner::{Config, RngSeed};

/// The folder of the built examples. A whole `cargo test` builds them, but `--test examples` does not.
static BUILT: LazyLock<PathBuf> = LazyLock::new(|| {
    let test = std::env::current_exe().unwrap();
    let profile = test.ancestors().nth(2).unwrap();
    let built = profile.join("examples");
    // Asking cargo is no cheap test: for other targets it picks other features, and builds it all again.
    let is_current = |source: PathBuf| {
        let name = source.file_stem().unwrap();
        name == "common" || is_newer_than_its_sources(&built.join(name)).unwrap_or(false)
    };
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").read_dir().unwrap();
    if !sources.map(|entry| entry.unwrap().path()).all(is_current) {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(["build", "--quiet", "--workspace", "--examples"])
            .current_dir(env!("CARGO_MANIFEST_DIR"));
        cargo.args(profile.ends_with("release").then_some("--release"));
        assert!(cargo.status().unwrap().success());
    }
    built
});

/// Cargo lists a program's sources, those of the library included, in a file beside it.
fn is_newer_than_its_sources(program: &Path) -> std::io::Result<bool> {
    let built = program.metadata()?.modified()?;
    let rule = std::fs::read_to_string(program.with_extension("d"))?;
    for source in rule.split_whitespace().skip(1) {
        if Path::new(source).metadata()?.modified()? > built {
            return Ok(false);
        }
    }
    Ok(true)
}

pub struct Output {
    pub success: bool,
    pub out: String,
    pub err: String,
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            success: output.status.success(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

pub fn command(example: &str, arguments: &[&str]) -> Command {
    let mut command = Command::new(BUILT.join(example));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.env_remove("RUST_BACKTRACE");
    command
}

pub fn feed(example: &str, arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
    let mut child = command(example, arguments).spawn().unwrap();
    // An example that fails may leave before it reads its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    child.wait_with_output().unwrap().into()
}

/// What the example prints. It must succeed.
pub fn run(example: &str, arguments: &[&str]) -> String {
    let output = feed(example, arguments, "");
    assert!(output.success, "{example} {arguments:?}: {}", output.err);
    output.out
}

/// The message of an example that must fail.
pub fn refusal(example: &str, arguments: &[&str]) -> String {
    let output = feed(example, arguments, "");
    assert!(!output.success, "{example} {arguments:?} printed {}", output.out);
    output.err
}

/// The cost on the last line, and whether it is called optimal.
pub fn total(output: &str) -> (usize, bool) {
    let last = output.lines().last().unwrap().strip_prefix("total cost ").unwrap();
    let (cost, status) = last.split_once(' ').unwrap();
    assert!(["(optimal)", "(best found)"].contains(&status), "{last}");
    (number(cost), status == "(optimal)")
}

pub fn number(text: &str) -> usize {
    text.parse::<i64>().unwrap().try_into().unwrap()
}

/// The text of a file under `examples`.
pub fn source(path: &str) -> String {
    read(&format!("{}/../examples/{path}", env!("CARGO_MANIFEST_DIR")))
}

/// The path of a small input under `cases`.
pub fn case(name: &str) -> String {
    format!("{}/examples/cases/{name}", env!("CARGO_MANIFEST_DIR"))
}

pub fn read(path: &str) -> String {
    std::fs::read_to_string(path).unwrap().replace(['\0', '\r'], "")
}

/// Writes a file that belongs to one test, and returns its path.
pub fn scratch(name: &str, content: impl AsRef<[u8]>) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("examples").join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, content).unwrap();
    path.display().to_string()
}

/// The path of a public instance.
pub fn public(path: &str) -> String {
    format!("{}/{path}", std::env::var("DECORUM_DATA").expect("DECORUM_DATA names the data folder"))
}

/// The words of each line that has any.
pub fn words(text: &str) -> Vec<Vec<&str>> {
    let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    lines.filter(|words| !words.is_empty()).collect()
}

/// The same cases on every run.
pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}
