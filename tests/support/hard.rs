//! A problem that no time limit is enough for.

use itertools::Itertools;

/// Thirteen symbols that must all differ, and twelve values. Each symbol shuns one value, so that
/// no two are alike.
pub fn pigeonhole() -> String {
    let all_but =
        |left_out| (0..12).filter(move |value| *value != left_out).map(|value| format!("v{value}"));
    let different = (0..12).map(|one| format!("v{one} ({})", all_but(one).join("|"))).join(" | ");
    let pairs = (0..13).flat_map(|one| (0..one).map(move |other| (one, other)));
    let pairs = pairs.map(|(one, other)| format!("h{one} h{other} ~> {different}\n"));
    let shuns = (0..12).map(|own| format!("h{own} ~> {}\n", all_but(own).join("|")));
    pairs.chain(shuns).chain(["proper\n".to_owned()]).collect()
}
