use super::Bench;

fn check(name: &str, bench: &mut Bench) {
    for size @ (width, height) in [(120, 36), (80, 24)] {
        bench.size = size;
        insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!(format!("{name}-{width}x{height}"), bench.screen());
        });
    }
}

#[test]
fn tabs() {
    check("views", &mut Bench::lesson(1));
    check("automata", Bench::lesson(3).press("2 w 0 1 enter ,"));
    check("automata-table", Bench::lesson(4).press("2 left t down"));
    check("classes", Bench::lesson(3).press("3 down down right space"));
    check("products", Bench::lesson(4).press("t down right right"));
    check("steps", Bench::lesson(3).press("4 down down right right"));
    check("why", Bench::lesson(10).press("5"));
    check("why-empty", Bench::lesson(2).press("5"));
    check("tree-steps", Bench::lesson(6).press("down down right right"));
}

#[test]
fn tables() {
    check("mistyped", &mut Bench::lesson(16));
    check("why-mistyped", Bench::lesson(16).press("5"));
    check("schema", Bench::lesson(17).press("T end right"));
    check("sql", Bench::lesson(17).press("s"));
    check("tableau-by-column", Bench::lesson(16).press("2 right"));
    check("cover-under-keys", Bench::lesson(17).press("3"));
    check("steps-under-keys", Bench::lesson(17).press("4 right"));
}

#[test]
fn states_and_overlays() {
    check("new-file", &mut Bench::file(""));
    check("error", Bench::lesson(1).type_in(" (hotel"));
    check("exercise", &mut Bench::lesson(7));
    check("help", Bench::lesson(2).press("?"));
    check("palette", Bench::lesson(2).press("ctrl-p").type_in("sw"));
}
