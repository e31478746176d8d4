//! Dates and times as text, in English, by the patterns of Java's `DateTimeFormatter`.

use super::Result;
use std::time::{Duration, SystemTime};
use tz::{DateTime, LocalTimeType, TimeZone};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const DAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
const QUARTERS: [&str; 4] = ["1st quarter", "2nd quarter", "3rd quarter", "4th quarter"];

/// The time since 1970 began.
pub fn now() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

/// The time `since_1970` in a zone of the system's database, or at an offset such as `UTC+05:30`.
pub fn format(since_1970: Duration, zone: &str, pattern: &str) -> Result<String> {
    let seconds = since_1970.as_secs() as i64;
    let time = local_time_type(zone, seconds)
        .and_then(|local| {
            DateTime::from_timespec_and_local(seconds, since_1970.subsec_nanos(), local).ok()
        })
        .ok_or_else(|| format!("Unknown time-zone ID: {zone}"))?;
    let (mut text, mut rest, mut width) = (String::new(), pattern, 0);
    while let Some(first) = rest.chars().next() {
        let count = rest.chars().take_while(|&c| c == first).count();
        let (part, length) = match first {
            '\'' => quoted(rest).ok_or_else(|| {
                format!("Pattern ends with an incomplete string literal: {pattern}")
            })?,
            // Every field exists, so an optional section is always printed.
            '[' | ']' => (String::new(), 1),
            '{' | '}' | '#' => {
                return Err(format!("Pattern includes reserved character: '{first}'"));
            }
            'p' => {
                (width, rest) = (count, &rest[count..]);
                continue;
            }
            _ if first.is_ascii_alphabetic() => (
                field(&time, zone, first, count).ok_or_else(|| {
                    match field(&time, zone, first, 1) {
                        Some(_) => format!("Too many pattern letters: {first}"),
                        None => format!("Unknown pattern letter: {first}"),
                    }
                })?,
                count,
            ),
            _ => (first.into(), first.len_utf8()),
        };
        text.extend(std::iter::repeat_n(" ", width.saturating_sub(part.len())).chain([&*part]));
        (width, rest) = (0, &rest[length..]);
    }
    Ok(text)
}

/// The text in the quotes that `pattern` starts with, and the bytes that they span.
fn quoted(pattern: &str) -> Option<(String, usize)> {
    let mut end = 1;
    loop {
        end += pattern[end..].find('\'')? + 1;
        if !pattern[end..].starts_with('\'') {
            return Some((
                if end == 2 { "'".into() } else { pattern[1..end - 1].replace("''", "'") },
                end,
            ));
        }
        end += 1;
    }
}

fn local_time_type(zone: &str, seconds: i64) -> Option<LocalTimeType> {
    let offset =
        ["UTC", "GMT", "UT"].iter().find_map(|prefix| zone.strip_prefix(prefix)).unwrap_or(zone);
    if zone == "Z" || (offset.is_empty() && !zone.is_empty()) {
        return Some(LocalTimeType::utc());
    }
    if let Some(digits) = offset.strip_prefix(['+', '-']) {
        let digits = if digits.len() == 1 { format!("0{digits}") } else { digits.replace(':', "") };
        if ![2, 4, 6].contains(&digits.len()) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let pair = |index: usize| {
            digits
                .get(2 * index..2 * index + 2)
                .map_or(Ok(0), str::parse::<i32>)
                .ok()
                .filter(|&n| n < 60)
        };
        let total =
            Some(3600 * pair(0)? + 60 * pair(1)? + pair(2)?).filter(|&total| total <= 18 * 3600)?;
        return LocalTimeType::with_ut_offset(if offset.starts_with('-') { -total } else { total })
            .ok();
    }
    // A name must not lead out of the database.
    let is_name = zone.starts_with(char::is_uppercase)
        && zone.chars().all(|c| c.is_ascii_alphanumeric() || "/_+-".contains(c));
    let zone = is_name.then(|| TimeZone::from_posix_tz(&format!(":{zone}")).ok())??;
    zone.find_local_time_type(seconds).ok().copied()
}

/// What `count` times the pattern letter `letter` stand for. Weeks start on Sunday.
fn field(time: &DateTime, zone: &str, letter: char, count: usize) -> Option<String> {
    let number = |value: i64, most: usize| (count <= most).then(|| format!("{value:0count$}"));
    let year = |year: i64| number(if count == 2 { year % 100 } else { year }, 19);
    let name =
        |full: &str| full.get(..*[3, 3, 3, full.len(), 1].get(count - 1)?).map(str::to_owned);
    let (month, day, hour) =
        (usize::from(time.month() - 1), i64::from(time.month_day()), i64::from(time.hour()));
    let (weekday, offset) = (i64::from(time.week_day()), time.local_time_type().ut_offset());
    let nanos = i64::from(time.nanoseconds());
    let nanos_of_day = ((hour * 60 + i64::from(time.minute())) * 60 + i64::from(time.second()))
        * 1_000_000_000
        + nanos;
    let is_next_years_week = month == 11 && day + 6 - weekday > 31;
    match (letter, count) {
        ('G', _) => ["AD", "AD", "AD", "Anno Domini", "A"].get(count - 1).map(|&era| era.into()),
        ('u' | 'y', _) => year(time.year().into()),
        ('Y', _) => year(i64::from(time.year()) + i64::from(is_next_years_week)),
        ('Q' | 'q', 3) => Some(format!("Q{}", month / 3 + 1)),
        ('Q' | 'q', 4) => Some(QUARTERS[month / 3].into()),
        ('Q' | 'q', 5) => Some((month / 3 + 1).to_string()),
        ('Q' | 'q', _) => number(month as i64 / 3 + 1, 2),
        ('M' | 'L', 1 | 2) => number(month as i64 + 1, 2),
        ('M' | 'L', _) => name(MONTHS[month]),
        ('w', _) => number(
            if is_next_years_week { 1 } else { (i64::from(time.year_day()) + 6 - weekday) / 7 + 1 },
            2,
        ),
        ('W', _) => number((day + 5 - weekday) / 7 + 1, 1),
        ('F', _) => number((day + 6) / 7, 1),
        ('D', _) => number(i64::from(time.year_day()) + 1, 3),
        ('d', _) => number(day, 2),
        ('e', 1 | 2) | ('c', 1) => number(weekday + 1, 2),
        ('E' | 'e', _) | ('c', 3..) => name(DAYS[weekday as usize]),
        ('a', 1) => Some(if hour < 12 { "AM" } else { "PM" }.into()),
        ('h', _) => number((hour + 11) % 12 + 1, 2),
        ('K', _) => number(hour % 12, 2),
        ('k', _) => number((hour + 23) % 24 + 1, 2),
        ('H', _) => number(hour, 2),
        ('m', _) => number(time.minute().into(), 2),
        ('s', _) => number(time.second().into(), 2),
        ('S', _) => format!("{nanos:09}").get(..count).map(str::to_owned),
        ('A', _) => number(nanos_of_day / 1_000_000, 19),
        ('n', _) => number(nanos, 19),
        ('N', _) => number(nanos_of_day, 19),
        ('V', 2) => Some(zone.into()),
        ('z', ..=4) => Some(
            Some(time.local_time_type().time_zone_designation())
                .filter(|name| !name.is_empty())
                .unwrap_or(zone)
                .into(),
        ),
        _ => offset_field(offset, letter, count),
    }
}

fn offset_field(offset: i32, letter: char, count: usize) -> Option<String> {
    let (sign, hours, minutes) =
        (if offset < 0 { '-' } else { '+' }, offset.abs() / 3600, offset.abs() / 60 % 60);
    Some(match (letter, count) {
        ('O', 1 | 4) | ('Z', 4) if offset == 0 => "GMT".into(),
        ('O', 1) if minutes == 0 => format!("GMT{sign}{hours}"),
        ('O', 1) => format!("GMT{sign}{hours}:{minutes:02}"),
        ('O' | 'Z', 4) => format!("GMT{sign}{hours:02}:{minutes:02}"),
        ('X', ..=5) | ('Z', 5) if offset == 0 => "Z".into(),
        ('X' | 'x', 1) if minutes == 0 => format!("{sign}{hours:02}"),
        ('X' | 'x', 1 | 2 | 4) | ('Z', ..=3) => format!("{sign}{hours:02}{minutes:02}"),
        ('X' | 'x', 3 | 5) | ('Z', 5) => format!("{sign}{hours:02}:{minutes:02}"),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sunday 29 December 2024, 03:04:05.678 UTC.
    const INSTANT: Duration = Duration::from_millis(1_735_441_445_678);

    #[test]
    fn patterns_give_what_java_gives() {
        let cases = [
            ("UTC", "yyyy/MM/dd HH:mm:ss.SSS OOOO X Z", "2024/12/29 03:04:05.678 GMT Z +0000"),
            (
                "Z",
                "EEEE, d MMM yy G, YYYY-'W'ww-e D QQQ",
                "Sunday, 29 Dec 24 AD, 2025-W01-1 364 Q4",
            ),
            ("-05", "EEE h:mm a, k K ppH O XXX W", "Sat 10:04 PM, 22 10 22 GMT-5 -05:00 4"),
            ("GMT+05:30", "[H 'o''clock'] '' VV x OOOO", "8 o'clock ' GMT+05:30 +0530 GMT+05:30"),
        ];
        for (zone, pattern, expected) in cases {
            assert_eq!(format(INSTANT, zone, pattern).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn bad_zones_and_patterns_are_refused() {
        for zone in ["", "Nowhere", "../passwd", "/etc/localtime", "+19", "+1:2:3", "+é"] {
            assert_eq!(format(INSTANT, zone, "y"), Err(format!("Unknown time-zone ID: {zone}")));
        }
        for pattern in ["b", "ddd", "MMMMMM", "'open", "#", "SSSSSSSSSS"] {
            assert!(format(INSTANT, "UTC", pattern).is_err(), "{pattern}");
        }
    }
}
