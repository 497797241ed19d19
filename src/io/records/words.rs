//! A header as a list of words.

use super::columns::simplified;

/// In lower case, split at punctuation, capitals and digits: `fromNodeID2` is `from node id 2`.
pub(in crate::io) fn words(header: &str) -> Vec<String> {
    let (mut words, mut before) = (Vec::<String>::new(), ' ');
    let mut letters = header.chars().take(200).peekable();
    while let Some(letter) = letters.next() {
        let opens_word = letter.is_uppercase()
            && (before.is_lowercase() || letters.peek().is_some_and(|next| next.is_lowercase()));
        let continues = before.is_alphanumeric() && before.is_numeric() == letter.is_numeric() && !opens_word;
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if continues => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        before = letter;
    }
    words
}

/// Whether `word` is in a list that has spaces between its words.
pub(super) fn is_in(word: &str, list: &str) -> bool {
    list.split(' ').any(|each| each == word)
}

pub(super) fn has_any(words: &[String], list: &str) -> bool {
    words.iter().any(|word| is_in(word, list))
}

/// Words for what identifies a vertex.
pub(super) const IDENTIFIERS: &str = "id ids idx node vertex address addr ip h host account acct key uid uuid url code \
    user username email wallet iban mac msisdn station airport iata osmid";

/// Words for a time that is not when its row happened.
pub(super) const OTHER_TIMES: &str = "birth end ended expiry expires expired until to zone unit";

/// Words for a number that measures something.
pub(super) const MEASURES: &str = "amount total price fee count quantity qty size bytes duration ms seconds secs \
    minutes mins hours days km miles score rating";

/// Words for a number that measures nothing.
pub(super) const SERIALS: &str = "id port number no nonce index key block year month day zip code version";

/// Whether this is what pandas or R call a column of row numbers.
pub(super) fn is_index(header: &str) -> bool {
    ["", "index", "unnamed", "indexlevel0", "rownames"].contains(&simplified(header).as_str())
}
