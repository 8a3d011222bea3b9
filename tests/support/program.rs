//! The real program, without a terminal.

use std::process::Output;

use assert_cmd::cargo::cargo_bin_cmd;

/// The exit status, standard output and standard error.
pub fn run(arguments: &[&str], input: impl Into<Vec<u8>>) -> (i32, String, String) {
    let Output { status, stdout, stderr } =
        cargo_bin_cmd!("viewsmith").args(arguments).write_stdin(input).output().unwrap();
    let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (status.code().unwrap_or_else(|| panic!("{status}: {err}")), out, err)
}

/// What `export` prints for a problem that it must not refuse.
#[track_caller]
pub fn export(problem: &str, format: &str) -> String {
    let (status, text, errors) = run(&["export", "-", "--to", format], problem);
    assert_eq!(status, 0, "{problem}\n{errors}");
    text
}
