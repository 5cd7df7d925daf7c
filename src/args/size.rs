//! Parses sizes such as `64K`.

/// A whole number with an optional unit. `K`, `KB` and `KiB` all mean 1024, as they do for zstd.
pub fn parse(text: &str) -> Result<u64, String> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.trim_start().to_ascii_uppercase();
    let prefix = unit.strip_suffix("IB").filter(|rest| !rest.is_empty()).or(unit.strip_suffix('B'));
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == prefix.unwrap_or(&unit));
    let (Some(power), false) = (power, digits.is_empty()) else {
        return Err("expected a whole number, optionally followed by K, M, G or T".into());
    };
    let bytes = digits.parse::<u64>().ok().and_then(|number| number.checked_mul(1 << (10 * power)));
    bytes.ok_or_else(|| "the size is too large".into())
}

#[test]
fn units_are_powers_of_1024() {
    for (text, bytes) in
        [("0", 0), ("12B", 12), ("3k", 3 << 10), ("5 MiB", 5 << 20), ("2GB", 2 << 30)]
    {
        assert_eq!(parse(text), Ok(bytes));
    }
    for text in ["", "K", "1.5M", "-1", "7iB", "1X", "99999999999T"] {
        assert!(parse(text).is_err(), "{text}");
    }
}
