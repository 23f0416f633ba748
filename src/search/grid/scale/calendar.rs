//! Reading all the values of an axis as dates or times, and spelling others like them.

use arrow::array::timezone::Tz;
use chrono::{DateTime, Datelike, Offset, TimeZone};

use super::ruler::{Anchor, MONTH_END, Ruler};
use super::steps::Steps;
use crate::text::counted;
use crate::value::date::{
    DAY, Guess, HOUR, Habits, MINUTE, Moment, Period, Role, SECOND, Token, date_of, resolution,
    tokens,
};
use crate::value::majority;

/// Enough values to show whether they can be dates, and whether a guess matters.
const SAMPLE: usize = 32;

#[derive(Clone, Debug)]
pub(super) struct Calendar {
    parts: Vec<Option<Role>>,
    pub guess: Guess,
    period: Period,
    habits: Habits,
    /// The value that shows the time of day most finely.
    finest: usize,
    /// Whether keys are in UTC, and not on the local clock.
    is_utc: bool,
}

/// The tokens of one value, by column.
fn tokens_of<'a>(
    texts: &'a [Vec<String>],
    value: usize,
    parts: &[Option<Role>],
    guess: Guess,
) -> Option<Vec<Vec<Token<'a>>>> {
    (texts.iter().zip(parts))
        .map(|(texts, &part)| {
            tokens(&texts[value], part, guess).filter(|tokens| !tokens.is_empty())
        })
        .collect()
}

/// Those of `guesses` that read a sample of the values, each in its own way.
pub(super) fn distinct_guesses(
    texts: &[Vec<String>],
    parts: &[Option<Role>],
    guesses: &[Guess],
) -> Vec<Guess> {
    let values = texts[0].len();
    let sample = |guess| -> Vec<Option<Moment>> {
        let moment = |value| Moment::of(&tokens_of(texts, value, parts, guess)?.concat(), guess);
        (0..values)
            .step_by(values.div_ceil(SAMPLE).max(1))
            .map(moment)
            .collect()
    };
    let mut kept: Vec<(Guess, Vec<Option<Moment>>)> = Vec::new();
    for &guess in guesses {
        let moments = sample(guess);
        if moments.iter().any(Option::is_some) && kept.iter().all(|(_, other)| *other != moments) {
            kept.push((guess, moments));
        }
    }
    kept.into_iter().map(|(guess, _)| guess).collect()
}

impl Calendar {
    /// The calendar of `texts`, which are by column, and the moment of each value that is in it.
    pub fn read(
        texts: &[Vec<String>],
        parts: &[Option<Role>],
        guess: Guess,
    ) -> Option<(Self, Vec<Option<Moment>>)> {
        let (mut habits, mut finest) = (Habits::default(), (i128::MAX, 0));
        let read = |value| {
            let tokens = tokens_of(texts, value, parts, guess)?.concat();
            let moment = Moment::of(&tokens, guess)?;
            habits.learn(&tokens);
            finest = finest.min((resolution(&tokens), value));
            Some(moment)
        };
        let mut moments: Vec<Option<Moment>> = (0..texts[0].len()).map(read).collect();
        let form = |moment: &Moment| (moment.period, moment.cycle);
        let (period, cycle) = majority(moments.iter().flatten().map(form))?;
        for moment in &mut moments {
            moment.take_if(|moment| form(moment) != (period, cycle));
        }
        if let Some(cycle) = cycle {
            start_as_listed(&mut moments, cycle);
        }
        let calendar = Self {
            parts: parts.to_vec(),
            guess,
            period,
            habits,
            finest: finest.1,
            is_utc: false,
        };
        Some((calendar, moments))
    }

    /// Where clocks change, days follow the local clock and hours follow UTC. Other steps may do either.
    pub fn on_each_clock(self, moments: &[Option<Moment>]) -> Vec<(Self, Vec<Option<i128>>)> {
        let has_offsets = moments.iter().flatten().any(|moment| moment.offset != 0);
        let on = |is_utc: bool| {
            let key = |moment: Moment| moment.local - if is_utc { moment.offset } else { 0 };
            let keys = moments.iter().map(|moment| moment.map(key)).collect();
            (
                Self {
                    is_utc,
                    ..self.clone()
                },
                keys,
            )
        };
        match has_offsets {
            true => vec![on(false), on(true)],
            false => vec![on(true)],
        }
    }

    pub fn is_utc(&self) -> bool {
        self.is_utc
    }

    /// `keys` are sorted and distinct.
    pub fn fit(&self, keys: &[i128]) -> Option<Steps> {
        let rulers = match self.period {
            Period::Months(_) => vec![Ruler::Months {
                anchor: Anchor::Day(1),
                time: 0,
            }],
            Period::Week | Period::Recurring => vec![Ruler::Even],
            Period::Day => Ruler::for_dates(keys),
        };
        // The local clock would hide the loss of the hour that autumn repeats.
        let suits_clock =
            |steps: &Steps| self.is_utc || steps.ruler != Ruler::Even || steps.length > HOUR;
        (rulers.into_iter().rev())
            .filter_map(|ruler| Steps::fit(ruler, keys))
            .filter(suits_clock)
            .max_by_key(Steps::merit)
    }

    /// The text of each column at `key`, after the value `neighbour`. `zone` is that of the column's type.
    pub fn spell(
        &self,
        key: i128,
        texts: &[Vec<String>],
        neighbour: usize,
        zone: Option<Tz>,
    ) -> Vec<String> {
        let after = |model: usize| {
            let columns = tokens_of(texts, model, &self.parts, self.guess).expect("it was read");
            let whole = columns.concat();
            let offset = Moment::of(&whole, self.guess).expect("it was read").offset;
            let local = match self.is_utc {
                true => key + offset,
                false => {
                    key + offset - zone.and_then(|zone| offset_at(key, zone)).unwrap_or(offset)
                }
            };
            let spell = |column: &Vec<Token>| self.habits.spell(column, &whole, local);
            (
                columns.iter().map(spell).collect(),
                local % resolution(&whole) == 0,
            )
        };
        match after(neighbour) {
            (texts, true) => texts,
            _ => after(self.finest).0,
        }
    }
}

/// How far `zone` is ahead of UTC when its clocks show `local`, if they ever do.
fn offset_at(local: i128, zone: Tz) -> Option<i128> {
    let local = DateTime::from_timestamp(local.div_euclid(SECOND) as i64, 0)?.naive_utc();
    let offset = zone.offset_from_local_datetime(&local).earliest()?;
    Some(i128::from(offset.fix().local_minus_utc()) * SECOND)
}

/// November to February, or 22:00 to 06:00, if the table lists them in that order.
fn start_as_listed(moments: &mut [Option<Moment>], cycle: i128) {
    let listed: Vec<i128> = moments
        .iter()
        .flatten()
        .map(|moment| moment.local)
        .collect();
    let turned = |local: i128| {
        if local < listed[0] {
            local + cycle
        } else {
            local
        }
    };
    let rotated: Vec<i128> = listed.iter().map(|&local| turned(local)).collect();
    let descents = |keys: &[i128]| keys.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let extent = |keys: &[i128]| Some(keys.iter().max()? - keys.iter().min()?);
    // A value that the first unit lacks is listed late, which makes one descent. Months differ by days.
    if descents(&rotated) < descents(&listed).min(2)
        && extent(&rotated) <= extent(&listed).map(|extent| extent + cycle / 100)
    {
        (moments.iter_mut().flatten()).for_each(|moment| moment.local = turned(moment.local));
    }
}

/// Whether digits alone, such as 202401, are more likely dates than numbers.
pub(super) fn is_in_living_memory(moments: &[Option<Moment>]) -> bool {
    let is_near = |moment: &Moment| (1700..=2200).contains(&date_of(moment.local).year());
    majority(moments.iter().flatten().map(is_near)) == Some(true)
}

/// One step, in words.
pub(super) fn step_name(steps: &Steps) -> String {
    let in_units = |units: &[(i128, &str)]| {
        let unit = units.iter().find(|(size, _)| steps.length % size == 0);
        let (size, name) = unit.expect("the last unit is one tick");
        counted(steps.length / size, name)
    };
    match steps.ruler {
        Ruler::Weekdays { .. } => "1 weekday".into(),
        Ruler::Months { anchor, .. } => {
            in_units(&[(12, "year"), (3, "quarter"), (1, "month")])
                + match anchor {
                    MONTH_END => " (month ends)",
                    Anchor::FirstWeekday => " (first weekdays)",
                    Anchor::LastWeekday => " (last weekdays)",
                    Anchor::Day(_) => "",
                }
        }
        Ruler::Even => in_units(&[
            (7 * DAY, "week"),
            (DAY, "day"),
            (HOUR, "hour"),
            (MINUTE, "minute"),
            (SECOND, "second"),
            (1_000_000, "millisecond"),
            (1_000, "microsecond"),
            (1, "nanosecond"),
        ]),
    }
}
