//! As much of Python's literals as NumPy writes in a header.

use alloc::vec::Vec;

use super::verdict::append_digit;

/// The most brackets that may be open at once, which bounds the stack.
const DEEPEST: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Literal<'a> {
    /// What stands between quotes.
    Text(&'a [u8]),
    /// A word such as `True`.
    Name(&'a [u8]),
    Number(u64),
    /// A list, a tuple, or a dictionary's keys and values in turn.
    Items(Vec<Self>),
}

impl<'a> Literal<'a> {
    /// The first literal of `source`.
    pub fn parse(mut source: &'a [u8]) -> Option<Self> {
        Self::take(&mut source, DEEPEST)
    }

    fn take(source: &mut &'a [u8], depth: usize) -> Option<Self> {
        match *skip_separators(source)? {
            b'(' | b'[' | b'{' => {
                let mut items = Vec::new();
                source.split_off_first();
                while !matches!(skip_separators(source)?, b')' | b']' | b'}') {
                    items.push(Self::take(source, depth.checked_sub(1)?)?);
                }
                source.split_off_first().map(|_| Self::Items(items))
            }
            quote @ (b'\'' | b'"') => {
                source.split_off_first();
                let text = take_while(source, |&byte| byte != quote);
                source.split_off_first().map(|_| Self::Text(text))
            }
            b'0'..=b'9' => {
                // Python 2 ends a long integer with `L`.
                let word = take_while(source, u8::is_ascii_alphanumeric);
                let digits = word.iter().copied().take_while(u8::is_ascii_digit);
                Some(Self::Number(digits.fold(0, append_digit)))
            }
            b'A'..=b'Z' => Some(Self::Name(take_while(source, u8::is_ascii_alphabetic))),
            _ => None,
        }
    }

    pub fn number(&self) -> Option<u64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub fn items(&self) -> Option<&[Self]> {
        if let Self::Items(items) = self { Some(items) } else { None }
    }

    pub fn numbers(&self) -> Option<Vec<u64>> {
        self.items()?.iter().map(Self::number).collect()
    }

    /// The value of a dictionary's `key`.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let entries = self.items()?.as_chunks().0;
        let is_wanted = |name: &Self| matches!(name, Self::Text(name) if *name == key.as_bytes());
        entries.iter().find(|[name, _]| is_wanted(name)).map(|[_, value]| value)
    }
}

/// Returns the byte that follows them.
fn skip_separators<'a>(source: &mut &'a [u8]) -> Option<&'a u8> {
    take_while(source, |byte| byte.is_ascii_whitespace() || matches!(byte, b',' | b':'));
    source.first()
}

fn take_while<'a>(source: &mut &'a [u8], test: impl Fn(&u8) -> bool) -> &'a [u8] {
    let taken;
    (taken, *source) = source.split_at(source.iter().take_while(|byte| test(byte)).count());
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_values_are_read_and_broken_ones_refused() {
        let dictionary = Literal::parse(br#"{'a': [("b]", True)], "c": (3L, 4,), } "#).unwrap();
        assert_eq!(dictionary.get("c").and_then(Literal::numbers), Some([3, 4].into()));
        let field = Literal::Items([Literal::Text(b"b]"), Literal::Name(b"True")].into());
        assert_eq!(dictionary.get("a").and_then(Literal::items), Some(&[field][..]));
        for broken in [&b""[..], b"{'a': 1", b"'a", b"(-1,)", &[b'['; 4000]] {
            assert_eq!(Literal::parse(broken), None);
        }
    }
}
