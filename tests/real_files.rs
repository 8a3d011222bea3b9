//! Files as people save and paste them give the answer of a clean one, or name what is wrong.

mod support;

use support::program::run;
use unicode_normalization::UnicodeNormalization;

const FILES: [(&[&str], &str); 6] = [
    (
        &["solve", "-"],
        "# déjà vu\nsource é flight\ntarget café ü\nproper\none: é flight ~> caféü* |\n \
         café\nview é = café\n",
    ),
    (
        &["solve", "-"],
        "mode sound\nq(é) :- a(é) ~> q(é) :- flight(é, \"Zürich\")\nb: q(é) :- a(é) ~> q(y) :- \
         flight(y, _)\n",
    ),
    (
        &["import", "-"],
        "-- déjà vu\nCREATE TABLE café (é INT, flight TEXT);\nSELECT * FROM café WHERE flight = \
         'Zürich'\n",
    ),
    (&["import", "-"], "# déjà vu\nPREFIX é: <urn:é:>\nSELECT * { ?é é:flight* \"Zürich\" }\n"),
    (&["import", "-"], "é(?é) -> flight(?é, \"Zürich\") .\nb(?x) -> c(?x) .\n"),
    (&["rewrite", "-", "é+"], "view a = é\n"),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn curled(text: &str, quote: char, curly: [char; 2]) -> String {
    let mut turns = curly.into_iter().cycle();
    text.chars().map(|own| if own == quote { turns.next().unwrap() } else { own }).collect()
}

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    // Only some of the letters, so that both spellings meet.
    let (head, tail) = text.split_at(text.floor_char_boundary(text.len() / 2));
    vec![
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("Windows-1252", text.chars().map(|own| u8::try_from(own).unwrap()).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("decomposed accents", format!("{}{tail}", head.nfd()).into()),
        (
            "capitals",
            text.replace("source", "Source")
                .replace("proper", "PROPER")
                .replace("mode sound", "Mode Sound")
                .into(),
        ),
        ("curly quotes", curled(&curled(text, '"', ['“', '”']), '\'', ['‘', '’']).into()),
        (
            "typeset signs",
            text.replace('*', "∗").replace('|', "∣").replace("~>", "∼>").replace(":-", ":−").into(),
        ),
        ("ligatures", text.replacen("fl", "ﬂ", 1).into()),
    ]
}

#[test]
fn each_variant_gives_the_answer_of_the_clean_file() {
    for (arguments, text) in FILES {
        let (status, expected, err) = run(arguments, text);
        assert_eq!(status, 0, "{text}{err}");
        for (name, bytes) in variants(text) {
            let (_, out, err) = run(arguments, bytes);
            assert_eq!(out, expected, "{name}: {text}{err}");
            assert_eq!(err.contains("read as Windows-1252"), name == "Windows-1252", "{err}");
        }
    }
}

#[test]
fn what_cannot_be_read_as_meant_is_named() {
    for (text, expected_status, cause) in [
        ("a ~> has–part", 2, "typeset dash"),
        ("a ~> fli\u{200b}ght", 2, "zero-width space"),
        ("a ~> fli\u{200d}ght", 2, "invisible joiner"),
        ("a ~> b\u{1b}[2J", 2, "control character"),
        ("a ~> b | EPS", 0, "write `eps` for the keyword"),
        ("a ~> Automaton { start p; accept p }", 2, "write `automaton` for the keyword"),
        ("a ~> automaton { start p; accept q; p b q; Accept p r }", 0, "write `accept`"),
        ("view a(x, x) :- True", 2, "write `true`"),
        ("q(x) :- a(x, \"k) ~> q(x) :- b(x)", 2, "string is never closed"),
        ("q(x) :- a(x, ‘k’) ~> q(x) :- b(x)", 2, "a string has double quotes"),
        ("\u{7f}ELF\0\0\0", 2, "binary"),
    ] {
        let (status, _, err) = run(&["solve", "-"], text);
        assert!(status == expected_status && err.contains(cause), "{text}: {err}");
    }
}
