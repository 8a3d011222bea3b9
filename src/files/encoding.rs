//! Bytes to text and back, in the encodings that editors save.

use std::io::{self, Cursor, Read};

use anyhow::{anyhow, bail};
use encoding_rs::{Decoder, DecoderResult, UTF_16BE, UTF_16LE, WINDOWS_1252};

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

const DAMAGED: &str = "it is binary, or UTF-16 that has been damaged";

fn refuse_utf32(bytes: &[u8]) -> anyhow::Result<()> {
    if matches!(bytes, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) {
        bail!("it is UTF-32; save it as UTF-8");
    }
    Ok(())
}

/// The same bytes, except that UTF-16 becomes UTF-8 as it is read.
pub(super) fn narrowed(mut source: impl Read + 'static) -> anyhow::Result<Box<dyn Read>> {
    let mut start = Vec::new();
    source.by_ref().take(4).read_to_end(&mut start)?;
    refuse_utf32(&start)?;
    let (encoding, source) = (Encoding::of(&start), Cursor::new(start).chain(source));
    let decoder = match encoding {
        Encoding::Utf16Little => Some(UTF_16LE.new_decoder_without_bom_handling()),
        Encoding::Utf16Big => Some(UTF_16BE.new_decoder_without_bom_handling()),
        Encoding::Utf8 | Encoding::Windows1252 => return Ok(Box::new(source)),
    };
    Ok(Box::new(Utf16Reader { source, decoder, decoded: Cursor::default() }))
}

struct Utf16Reader<R> {
    source: R,
    /// `None` once the source has ended.
    decoder: Option<Decoder>,
    decoded: Cursor<Vec<u8>>,
}

impl<R: Read> Read for Utf16Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const CHUNK: usize = 64 << 10;
        let is_used_up = self.decoded.position() == self.decoded.get_ref().len() as u64;
        if let Some(decoder) = self.decoder.as_mut().filter(|_| is_used_up) {
            // Two bytes become at most three.
            let (mut wide, mut narrow) = (Vec::new(), vec![0; 2 * CHUNK]);
            let is_last = self.source.by_ref().take(CHUNK as u64).read_to_end(&mut wide)? < CHUNK;
            let (result, _, length) =
                decoder.decode_to_utf8_without_replacement(&wide, &mut narrow, is_last);
            if result != DecoderResult::InputEmpty {
                return Err(io::Error::other(DAMAGED));
            }
            narrow.truncate(length);
            self.decoded = Cursor::new(narrow);
            self.decoder.take_if(|_| is_last);
        }
        self.decoded.read(buffer)
    }
}

pub(super) fn decode(bytes: &[u8]) -> anyhow::Result<(String, Encoding)> {
    refuse_utf32(bytes)?;
    let encoding = Encoding::of(bytes);
    let strictly = |own: &'static encoding_rs::Encoding| {
        let text = own.decode_without_bom_handling_and_without_replacement(bytes);
        text.map(String::from).ok_or_else(|| anyhow!(DAMAGED))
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
