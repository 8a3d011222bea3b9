use crate::testing::transcript;

#[test]
fn each_kind_of_reason_in_words() {
    let problems = [
        "proper\nq(x, y) :- a(x, z), b(z, y) ~> q(x, y) :- r(x, y)",
        "q(x, y) :- a(x), b(y) ~> q(x, y) :- r(x, z), s(z, y)",
        "q(x) :- a(x, y), t(z) ~> q(7) :- r(_)\ntarget t r",
        "q(x, y) :- a(x, y), a(1, 2) ~> q(x, x) :- t(x)\nviews ucq",
        "q(x) :- p(x), a(x) ~> q(x) :- t(x)\nview p(x) :- false",
        "q(x) :- p(x, y) ~> q(x) :- r(x, y), t(y)\nview p(x, y) :- r(x, y)",
        "q(x, y) :- a(x), a(y) ; q(x, y) :- a(x), b(x, y) ~> q(x, y) :- r(x, y)",
        "q(x) :- a(x) ~> q(x) :- t(x) ; q(x) :- r(x, _)\nviews cq\nmode exact",
        "q(x) :- a(x) ~> q(x) :- t(x)\nq(x) :- a(x) ~> q(x) :- e(x)\nviews ucq\nmode exact",
    ];
    insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(problems.map(transcript).join("\n\n")) });
}
