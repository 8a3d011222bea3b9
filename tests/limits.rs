//! Past a limit comes a refusal that names it; below, an answer or "unknown", and never a crash.

mod support;

use itertools::Itertools;
use support::program::run;

fn solve(text: String) -> (i32, String, String) {
    run(&["solve", "-", "--timeout", "0.2"], text)
}

#[test]
fn input_past_a_limit_is_refused() {
    let columns = (0..2001).map(|column| format!("x{column}")).join(", ");
    for (text, limit) in [
        (format!("a ~> {}b", "(".repeat(200_000)), "200 deep"),
        (format!("a ~> b{}", "*".repeat(200_000)), "200 deep"),
        (
            format!("a ~> {}{}{}", "^(".repeat(150), "b ".repeat(20_000), ")".repeat(150)),
            "too deep",
        ),
        ("a ~> b{4000000000}".to_owned(), "1,000,000 symbols"),
        ("a ~> ((b{999}){999}){999}".to_owned(), "1,000,000 symbols"),
        (format!("view a() :- r({columns})"), "2,000 columns"),
        ((0..1001).map(|own| format!("prefix p{own}: <urn:{own}>")).join("\n"), "1,000 prefixes"),
        ("\n".repeat(500_001), "500,000 lines"),
        (" ".repeat((16 << 20) + 1), "16 MiB"),
    ] {
        let (status, _, err) = solve(text);
        assert!(status == 2 && err.contains(limit) && err.len() < 2000, "{limit}: {err}");
    }
}

#[test]
fn huge_input_within_the_limits_is_never_called_a_no() {
    let symbols = || (0..300_000).map(|own| format!("b{own}"));
    let atoms = (0..50_000).map(|own| format!("r(x{own}, x{})", own + 1)).join(", ");
    for text in [
        format!("a ~> {}b", "^".repeat(200_000)),
        format!("a ~> {}b{}", "(c | d ".repeat(199), ")*".repeat(199)),
        format!("a ~> {}", symbols().join(" ")),
        format!("a ~> {}", symbols().join("|")),
        format!("a a ~> {}", symbols().take(50_000).join("|")),
        symbols().take(20_000).map(|own| format!("a ~> r|{own}")).join("\n"),
        format!("q(x0) :- a(x0) ~> q(x0) :- {atoms}"),
        format!("q(x0) :- {atoms} ~> q(x) :- s(x, y)"),
    ] {
        let (status, _, err) = solve(text);
        assert!(matches!(status, 0 | 3), "{status}: {err}");
    }
}
