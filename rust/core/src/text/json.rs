//! The nesting of JSON, which is checked before a parser recurses into it.

use super::ParseError;

/// Fails if more than `most` lists and objects of `text` are open at once.
pub fn check_depth(text: &[u8], most: usize) -> Result<(), ParseError> {
    let (mut depth, mut is_quoted, mut bytes) = (0_usize, false, text.iter().enumerate());
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'\\' => _ = bytes.next(),
            b'[' | b'{' if !is_quoted && depth == most => {
                let line = 1 + memchr::memchr_iter(b'\n', &text[..at]).count();
                let cause = format!("the JSON is nested too deeply: the limit is {most} levels");
                return Err(ParseError::at(line, cause));
            }
            b'[' | b'{' => depth += usize::from(!is_quoted),
            b']' | b'}' => depth = depth.saturating_sub(usize::from(!is_quoted)),
            _ => (),
        }
    }
    Ok(())
}
