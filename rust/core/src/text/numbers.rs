//! Files of bare numbers, in which line ends mean no more than spaces.

use super::ParseError;
use crate::number::{Scaled, Scaler};

/// The numbers that `text` starts with, and the offset of the first other word or of the end.
pub fn leading(text: &[u8]) -> Result<(Scaled, usize), ParseError> {
    let (mut numbers, mut rest) = (Scaler::default(), text.trim_ascii_start());
    while !rest.is_empty() {
        let end = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
        if !numbers.push_text(&rest[..end]) {
            break;
        }
        rest = rest[end..].trim_ascii_start();
    }
    Ok((numbers.finish().map_err(ParseError::in_file)?, text.len() - rest.len()))
}
