//! Cutting a date or a time into tokens, and telling what each stands for.
//!
//! The tokens make up the whole text, so another date is spelt by replacing them one by one.
//! The clock is marked first, then the words, and the digits that are left are the date.

use super::words::{MONTHS, WEEKDAYS, position_in};

/// The parts of a date run from the longest to the shortest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Year,
    /// The second year of `2023/24`.
    NextYear,
    Half,
    Quarter,
    Month,
    Week,
    /// Of the month, or of the year if there is no month.
    Day,
    Hour,
    Minute,
    Second,
    Fraction,
    MonthName,
    WeekdayName,
    /// The `nd` of `2nd`.
    Ordinal,
    Meridiem,
    Zone,
    Literal,
    /// Not told yet.
    Digits,
    Word,
}

pub(crate) const ROLES: usize = Role::Word as usize + 1;

/// How to take what a single value leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guess {
    /// `2011-12` is a season, not a month.
    Seasons,
    DayFirst,
    MonthFirst,
    /// Dates without a year are in a leap year.
    LeapYear,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub text: &'a str,
    pub role: Role,
}

/// `part` is what a lone number means, in a column that holds one part of a date.
pub(crate) fn tokens(text: &str, part: Option<Role>, guess: Guess) -> Option<Vec<Token<'_>>> {
    let mut tokens = runs(text);
    if let Some(part) = part
        && let [only] = untold(&tokens)[..]
        && tokens[only].text.len() <= 4
        && !tokens
            .iter()
            .any(|token| is_meridiem(token.text) || position_in(&MONTHS, token.text).is_some())
    {
        tokens
            .iter_mut()
            .for_each(|token| token.role = Role::Literal);
        tokens[only].role = part;
        return Some(tokens);
    }
    split_compact(&mut tokens);
    mark_clock(&mut tokens);
    mark_zone(&mut tokens, text);
    mark_words(&mut tokens)?;
    mark_date(&mut tokens, guess)?;
    Some(tokens)
}

/// Runs of digits, runs of letters, and single other characters.
fn runs(mut text: &str) -> Vec<Token<'_>> {
    let role_of = |c: char| match c {
        '0'..='9' => Role::Digits,
        _ if c.is_alphabetic() => Role::Word,
        _ => Role::Literal,
    };
    let mut tokens = Vec::with_capacity(16);
    while let Some(first) = text.chars().next() {
        let role = role_of(first);
        let end = match role {
            Role::Literal => first.len_utf8(),
            _ => text.find(|c| role_of(c) != role).unwrap_or(text.len()),
        };
        tokens.push(Token {
            text: &text[..end],
            role,
        });
        text = &text[end..];
    }
    tokens
}

fn untold(tokens: &[Token]) -> Vec<usize> {
    (0..tokens.len())
        .filter(|&at| tokens[at].role == Role::Digits)
        .collect()
}

fn text_at<'a>(tokens: &[Token<'a>], at: usize) -> &'a str {
    tokens.get(at).map_or("", |token| token.text)
}

fn is_digits(tokens: &[Token], at: usize) -> bool {
    tokens
        .get(at)
        .is_some_and(|token| token.role == Role::Digits)
}

fn is_meridiem(word: &str) -> bool {
    word.eq_ignore_ascii_case("am") || word.eq_ignore_ascii_case("pm")
}

/// `202401`, `20240131`, `2024013109` and `20240131T0930`.
fn split_compact(tokens: &mut Vec<Token>) {
    use Role::{Day, Hour, Minute, Month, Second, Year};
    fn split(tokens: &mut Vec<Token>, at: usize, roles: &[Role]) {
        let mut rest = tokens[at].text;
        let parts = roles.iter().map_while(|&role| {
            let (text, after) = rest.split_at_checked(if role == Year { 4 } else { 2 })?;
            rest = after;
            Some(Token { text, role })
        });
        tokens.splice(at..=at, parts.collect::<Vec<_>>());
    }
    let length = text_at(tokens, 0).len();
    if !is_digits(tokens, 0) || !matches!(length, 6 | 8 | 10 | 12 | 14) {
        return;
    }
    if length == 8
        && matches!(text_at(tokens, 1), "T" | " " | "_")
        && is_digits(tokens, 2)
        && matches!(tokens[2].text.len(), 4 | 6)
    {
        split(tokens, 2, &[Hour, Minute, Second]);
    }
    split(tokens, 0, &[Year, Month, Day, Hour, Minute, Second]);
}

/// `9:30`, `09:30:15.250`, `9 PM` and the hour of `2024-01-31T09`.
fn mark_clock(tokens: &mut [Token]) {
    let is_hour = |&at: &usize| {
        let next = at + 1 + usize::from(text_at(tokens, at + 1) == " ");
        tokens[at].text.len() <= 2
            && (text_at(tokens, at + 1) == ":"
                || is_meridiem(text_at(tokens, next))
                || (at >= 6 && tokens[at - 1].text == "T"))
    };
    let is_marked = tokens.iter().any(|token| token.role == Role::Hour);
    let Some(mut at) = untold(tokens)
        .into_iter()
        .find(is_hour)
        .filter(|_| !is_marked)
    else {
        return;
    };
    tokens[at].role = Role::Hour;
    for (marks, role) in [
        (&[":"][..], Role::Minute),
        (&[":"], Role::Second),
        (&[".", ","], Role::Fraction),
    ] {
        if !marks.contains(&text_at(tokens, at + 1)) || !is_digits(tokens, at + 2) {
            break;
        }
        at += 2;
        tokens[at].role = role;
    }
}

/// Makes one token of what follows the clock: `Z`, `+01:00`, `CEST` or `+01:00[Europe/Paris]`.
fn mark_zone<'a>(tokens: &mut Vec<Token<'a>>, text: &'a str) {
    let is_clock = |token: &Token| {
        matches!(
            token.role,
            Role::Hour | Role::Minute | Role::Second | Role::Fraction
        ) || is_meridiem(token.text)
    };
    let Some(last) = tokens.iter().rposition(is_clock) else {
        return;
    };
    let start = last + 1 + usize::from(text_at(tokens, last + 1) == " ");
    let starts_zone = |token: &Token| match token.role {
        Role::Word => token.text.bytes().all(|byte| byte.is_ascii_uppercase()),
        _ => matches!(token.text, "+" | "-"),
    };
    if !tokens.get(start).is_some_and(starts_zone) {
        return;
    }
    // `date` prints the year after the zone.
    let end = match &tokens[start..] {
        [_, .., space, year] if space.text == " " && year.role == Role::Digits => tokens.len() - 2,
        _ => tokens.len(),
    };
    let offset = |at: usize| {
        tokens[..at]
            .iter()
            .map(|token| token.text.len())
            .sum::<usize>()
    };
    let text = &text[offset(start)..offset(end)];
    tokens.splice(
        start..end,
        [Token {
            text,
            role: Role::Zone,
        }],
    );
}

/// Fails at a word that no date has.
fn mark_words(tokens: &mut [Token]) -> Option<()> {
    for at in 0..tokens.len() {
        if tokens[at].role != Role::Word {
            continue;
        }
        let word = tokens[at].text.to_lowercase();
        let counts = match word.as_str() {
            "h" | "s" => Some(Role::Half),
            "q" | "qtr" | "quarter" => Some(Role::Quarter),
            "m" => Some(Role::Month),
            "w" | "wk" | "week" => Some(Role::Week),
            _ => None,
        };
        tokens[at].role = match word.as_str() {
            _ if let Some(role) = counts => {
                let is_short = |&at: &usize| is_digits(tokens, at) && tokens[at].text.len() <= 2;
                let next = at + 1 + usize::from(text_at(tokens, at + 1) == " ");
                // In 1Q24 the count comes first.
                let before = at
                    .checked_sub(1)
                    .filter(|&before| tokens[before].text.len() == 1);
                let count = before.into_iter().chain([next]).find(is_short)?;
                tokens[count].role = role;
                Role::Literal
            }
            "am" | "pm" => Role::Meridiem,
            "st" | "nd" | "rd" | "th" => Role::Ordinal,
            "t" | "fy" | "of" | "at" | "年" | "月" | "日" => Role::Literal,
            _ if position_in(&MONTHS, &word).is_some() => Role::MonthName,
            _ => position_in(&WEEKDAYS, &word).map(|_| Role::WeekdayName)?,
        };
    }
    Some(())
}

fn mark_date(tokens: &mut [Token], guess: Guess) -> Option<()> {
    use Role::{Day, Half, Month, MonthName, NextYear, Quarter, Week, Year};
    let has = |roles: &[Role]| tokens.iter().any(|token| roles.contains(&token.role));
    let places = untold(tokens);
    let lengths: Vec<usize> = places.iter().map(|&at| tokens[at].text.len()).collect();
    let mark_before = |index: usize| text_at(tokens, places[index].wrapping_sub(1));
    let roles: &[Role] = match lengths[..] {
        [] => &[],
        _ if has(&[Year]) => return None,
        [2 | 4] if has(&[Half, Quarter, Month, Week]) => &[Year],
        _ if has(&[MonthName]) => match lengths[..] {
            [4] => &[Year],
            // As spreadsheets write months: Jan-24.
            [2] if matches!(mark_before(0), "-" | "'") => &[Year],
            [1 | 2] => &[Day],
            [4, 1 | 2] => &[Year, Day],
            [1 | 2, 2 | 4] => &[Day, Year],
            _ => return None,
        },
        [2 | 4] if tokens[0].text.eq_ignore_ascii_case("fy") => &[Year],
        [_] => return None,
        [4, 2 | 4] if guess == Guess::Seasons => &[Year, NextYear],
        // Decimals and version numbers.
        [4, 1 | 3] | [1 | 2, 4] | [1, _, 2] | [_, 1, 2] if matches!(mark_before(1), "." | ",") => {
            return None;
        }
        [4, 1 | 2] => &[Year, Month],
        [1 | 2, 4] => &[Month, Year],
        [4, 3] => &[Year, Day],
        [4, 1 | 2, 1 | 2] => &[Year, Month, Day],
        [1 | 2, 1 | 2, 2 | 4] if guess == Guess::MonthFirst => &[Month, Day, Year],
        [1 | 2, 1 | 2, 2 | 4] if guess == Guess::DayFirst => &[Day, Month, Year],
        _ => return None,
    };
    (places.iter().zip(roles)).for_each(|(&at, &role)| tokens[at].role = role);
    Some(())
}
