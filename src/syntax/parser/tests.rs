use super::*;

fn declaring(sources: &str, targets: &str) -> Vocabulary {
    let set =
        |names: &str| (!names.is_empty()).then(|| names.split(' ').map(Symbol::new).collect());
    Vocabulary { sources: set(sources), targets: set(targets), ..Vocabulary::default() }
}

/// Expects the canonical text, which must read back the same, or `«place» message; help`.
#[track_caller]
fn check_with(vocabulary: &Vocabulary, text: &str, expected: &str) {
    let query = parse_query(text, vocabulary, Usage::Side(Role::Source));
    let shown = match (&query.query, query.diagnostics.first()) {
        (_, Some(first)) => format!("«{}» {}; {}", first.span.of(text), first.message, first.help),
        (path, None) => {
            let printed = path.as_ref().unwrap().to_string();
            assert_eq!(parse_query(&printed, vocabulary, Usage::Side(Role::Source)).query, *path);
            printed
        }
    };
    assert_eq!(shown, expected);
}

#[track_caller]
fn check(text: &str, expected: &str) {
    check_with(&Vocabulary::default(), text, expected);
}

#[test]
fn other_spellings() {
    check("a.b/c·d", "a b c d");
    check("(ε ∪ λ ∪ ()) ∅", "(eps | eps | eps) empty");
    check("a{2} a{2,} a{,5} a{2,5} a**", "a{2} a{2,} a{0,5} a{2,5} (a*)*");
    check("has-part :p wdt:P31 знает 知 e\u{301}", "has-part :p wdt:P31 знает 知 é");
    check(r"<a> <empty> <x.org/p#q> <a\>b\\>", r"a <empty> <x.org/p#q> <a\>b\\>");
}

#[test]
fn plus_is_read_by_its_spacing() {
    check("a + b", "a | b");
    check("a +b", "a | b");
    check("a+b", "a | b");
    check("a+ b", "a+ b");
    check("a+/b | (c+)", "a+ b | c+");
    check(
        "a+b | c",
        "«+» this `+` can be read in two ways; write `a | b` for a union, or `a+ b` for one or \
         more",
    );
}

#[test]
fn automata() {
    check(
        "a automaton {\n start p\n accept q, r\n p a q; q eps r\n}*",
        "a automaton { start p; accept q r; p a q; q eps r }*",
    );
    check("automaton { start <p> Start; p a <start> }", "automaton { start p Start; p a <start> }");
    check(
        "automaton { start start; start a q }",
        "«start» `start` starts a list of states; a state of this name is `<start>`",
    );
    check("automaton { start p }", "automaton { start p }");
    check("automaton { start p; p a q", "«{» this `{` is never closed; add a `}`");
}

#[test]
fn declared_symbols_need_no_spaces() {
    let digits = declaring("a", "0 1");
    check_with(&digits, "00+01+a0", "0 0 | 0 1 | a 0");
    check_with(&digits, "01*", "0 1*");
    check_with(&declaring("a", "b1"), "b2", "«b2» `b2` is not declared; did you mean `b1`?");
    check_with(
        &declaring("a", "b ab ba"),
        "aba",
        "«aba» `aba` is not declared; did you mean `a b a` or `a ba`?",
    );
    check_with(&declaring("", "0 1"), "x01", "x01");
    check(
        "00",
        "«00» `00` is one symbol here; for a sequence write `0 0`, or list the digits in a \
         `target` line",
    );
}

#[test]
fn a_prefixed_name_and_its_iri_are_one_symbol() {
    let prefixes = [("x".to_owned(), "http://x.org/".to_owned())].into();
    let vocabulary = Vocabulary { prefixes, ..Vocabulary::default() };
    check_with(
        &vocabulary,
        "<http://x.org/p> x:p <x:p> <http://x.org/p/q>",
        "x:p x:p <x:p> <http://x.org/p/q>",
    );
}

#[test]
fn errors_point_at_their_cause() {
    check("a (b", "«(» this `(` is never closed; add a `)`");
    check("a |", "«|» `|` needs a path after it; write a symbol, or `eps` for the empty word");
    check("a{2,1}", "«{2,1}» the counts are in the wrong order; did you mean `{1,2}`?");
    check("!a", "«!» negated symbols are not supported; list the symbols that are allowed");
}

#[test]
fn input_past_a_limit_is_refused() {
    let deep = ["(".repeat(200_000), format!("a{}", "*".repeat(200_000))];
    let large = ["a{4000000000}".to_owned(), "((a{999}){999}){999}".to_owned()];
    for (texts, expected) in [(deep, "nested more than"), (large, "more than 1,000,000")] {
        for text in texts {
            let query = parse_query(&text, &Vocabulary::default(), Usage::Side(Role::Source));
            assert!(query.diagnostics[0].message.contains(expected));
        }
    }
}
