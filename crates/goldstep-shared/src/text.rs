//! Text in the encodings that editors save it in.

/// The text as UTF-8 without a byte-order mark. Bytes of a legacy code page pass through, since
/// nothing says which page it is.
pub fn from_any_encoding(bytes: &[u8]) -> Vec<u8> {
    let zeros_at = |parity| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        String::from_utf16_lossy(&units).into_bytes()
    };
    let text = match bytes {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ if zeros_at(1) > bytes.len() / 4 => utf16(u16::from_le_bytes),
        _ if zeros_at(0) > bytes.len() / 4 => utf16(u16::from_be_bytes),
        _ => bytes.to_vec(),
    };
    text.strip_prefix("\u{feff}".as_bytes()).map(<[u8]>::to_vec).unwrap_or(text)
}
