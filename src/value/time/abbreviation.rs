//! Reads a zone's abbreviation after a time, as in `02:15 (CEST)`. `CST` means several zones, so it counts only as a name
//! that the given zone has at that time.

use jiff::tz::AmbiguousOffset;

use super::{WrittenTime, Zone};

/// The time in `text`, and the one or two abbreviations that follow it, as in `(CET/CEST)`.
pub(super) fn split(text: &str) -> Option<(&str, &str)> {
    let (time, names) = text.rsplit_once(' ')?;
    let names = names.strip_prefix('(').and_then(|names| names.strip_suffix(')')).unwrap_or(names);
    let is_name = |name: &str| name.len() >= 3 && name.bytes().all(|byte| byte.is_ascii_uppercase());
    names.split('/').all(is_name).then_some((time.trim_end(), names))
}

/// The local time `written`, if one of `names` is right for it. In the repeated hour, a single name gives the offset.
pub(super) fn confirmed(written: WrittenTime, names: &str, zone: Option<&Zone>) -> Option<WrittenTime> {
    let zone = &if names == "UTC" { Zone::utc() } else { zone? }.0;
    let offsets = match zone.to_ambiguous_timestamp(written.clock).offset() {
        AmbiguousOffset::Unambiguous { offset } => [offset; 2],
        AmbiguousOffset::Gap { before, after } | AmbiguousOffset::Fold { before, after } => [before, after],
    };
    let offset = offsets.into_iter().find(|offset| {
        offset.to_timestamp(written.clock).is_ok_and(|instant| {
            let info = zone.to_offset_info(instant);
            let is_named = names.split('/').any(|name| name == info.abbreviation());
            is_named && (info.offset() == *offset || names.contains('/'))
        })
    })?;
    written
        .offset
        .is_none()
        .then_some(WrittenTime { offset: (!names.contains('/')).then_some(offset), ..written })
}
