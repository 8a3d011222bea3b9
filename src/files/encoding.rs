//! Bytes to text and back, in the encodings that editors save.

use anyhow::{anyhow, bail};
use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::syntax::typography::with_plain_line_ends;

/// A byte-order mark is a character of the text, and so needs no variant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    #[default]
    Utf8,
    Utf16Little,
    Utf16Big,
    /// The guess for bytes that are nothing else.
    Windows1252,
}

impl Encoding {
    /// Without a mark, UTF-16 is known by the zero byte of a first character in Latin script.
    fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => Self::Utf16Little,
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => Self::Utf16Big,
            _ if bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) && !bytes.is_ascii() => {
                Self::Windows1252
            }
            _ => Self::Utf8,
        }
    }

    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Self::Windows1252 => WINDOWS_1252.encode(text).0.into_owned(),
        }
    }

    /// In this encoding, or in UTF-8 if the text would not read back.
    pub(super) fn encode_safely(self, text: &str) -> Vec<u8> {
        let bytes = self.encode(text);
        if decode(&bytes).is_ok_and(|(again, _)| again == text) { bytes } else { text.into() }
    }

    /// What the user should know, if the encoding was a guess.
    pub(crate) fn warning(self, name: &str) -> Option<String> {
        (self == Self::Windows1252).then(|| {
            format!(
                "{name} is not UTF-8, so it is read as Windows-1252; if its accents look wrong, \
                 save it as UTF-8"
            )
        })
    }
}

pub(super) fn decode(bytes: &[u8]) -> anyhow::Result<(String, Encoding)> {
    if matches!(bytes, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) {
        bail!("it is UTF-32; save it as UTF-8");
    }
    let encoding = Encoding::of(bytes);
    let strictly = |own: &'static encoding_rs::Encoding| {
        let text = own.decode_without_bom_handling_and_without_replacement(bytes);
        text.map(String::from)
            .ok_or_else(|| anyhow!("it is binary, or UTF-16 that has been damaged"))
    };
    let text = match encoding {
        Encoding::Utf16Little => strictly(UTF_16LE)?,
        Encoding::Utf16Big => strictly(UTF_16BE)?,
        _ if bytes.contains(&0) => "\0".to_owned(),
        Encoding::Windows1252 => strictly(WINDOWS_1252)?,
        Encoding::Utf8 => utf8(bytes)?,
    };
    if text.contains('\0') {
        bail!("it is a binary file, not text");
    }
    Ok((text, encoding))
}

fn utf8(bytes: &[u8]) -> anyhow::Result<String> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let before = with_plain_line_ends(&String::from_utf8_lossy(&bytes[..error.valid_up_to()]));
        let line = 1 + before.matches('\n').count();
        anyhow!("line {line} is not UTF-8, though other text in it is; save it all as UTF-8")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_comes_back_in_its_own_encoding() {
        for (bytes, text) in [
            (&b"\xef\xbb\xbfa\xc3\xa9"[..], "\u{feff}aé"),
            (b"\xff\xfea\0\xb5\x03", "\u{feff}aε"),
            (b"\xfe\xff\0a\x03\xb5", "\u{feff}aε"),
            (b"a\0\xe9\0", "aé"),
            (b"a\xe9 \x93b\x94", "aé “b”"),
        ] {
            let (found, encoding) = decode(bytes).unwrap();
            assert_eq!((&*found, &*encoding.encode_safely(text)), (text, bytes));
        }
        assert_eq!(Encoding::Windows1252.encode_safely("é ε"), "é ε".as_bytes());
    }

    #[test]
    fn what_is_not_text_is_refused_by_name() {
        for (bytes, cause) in [
            (&b"\x7fELF\x02\0\0\xff"[..], "binary"),
            (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
            (b"\xff\xfea\0b", "damaged"),
            (b"\xc3\xa9\r\xe9", "line 2 is not UTF-8"),
        ] {
            assert!(decode(bytes).unwrap_err().to_string().contains(cause), "{cause}");
        }
    }
}
