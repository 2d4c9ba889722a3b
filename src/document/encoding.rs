//! Brings a file into an encoding that TeX reads from a pipe. Bytes that are neither UTF-16
//! nor a byte-order mark stay as they are, so legacy code pages pass through.

/// Why a file cannot be read.
pub type Problem = &'static str;

pub fn decode(mut bytes: Vec<u8>) -> Result<Vec<u8>, Problem> {
    match bytes.as_slice() {
        [0xef, 0xbb, 0xbf, ..] => {
            // Tools that prepend a mark to a marked file leave several.
            let marks = bytes.chunks(3).take_while(|chunk| *chunk == b"\xef\xbb\xbf").count();
            bytes.drain(..3 * marks);
            Ok(bytes)
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err("this file is in UTF-32"),
        [0xff, 0xfe, rest @ ..] => {
            utf16(rest, u16::from_le_bytes).ok_or("this file starts as UTF-16 but is not valid UTF-16")
        }
        [0xfe, 0xff, rest @ ..] => {
            utf16(rest, u16::from_be_bytes).ok_or("this file starts as UTF-16 but is not valid UTF-16")
        }
        [0x1f, 0x8b, 8, ..] | [b'P', b'K', 3, 4, ..] => Err("this file is compressed"),
        unmarked => Ok(unmarked_utf16(unmarked).unwrap_or(bytes)),
    }
}

/// Without a mark, UTF-16 shows in the zero half of each ASCII letter.
fn unmarked_utf16(bytes: &[u8]) -> Option<Vec<u8>> {
    let (sample, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    [u16::from_le_bytes, u16::from_be_bytes].into_iter().find_map(|unit| {
        let ascii = sample.iter().filter(|&&pair| matches!(unit(pair), 9..0x7f)).count();
        (ascii >= 4 && 3 * ascii > sample.len()).then(|| utf16(bytes, unit)).flatten()
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<Vec<u8>> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).collect();
    text.ok().filter(|_| odd.is_empty()).map(String::into_bytes)
}
