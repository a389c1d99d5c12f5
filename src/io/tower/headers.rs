//! Reading and rewriting the fields that describe a body. Sections are those of RFC 9110.

use alloc::vec::Vec;

use http::header::{
    ACCEPT_ENCODING, ACCEPT_RANGES, CACHE_CONTROL, CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_RANGE,
    CONTENT_TYPE, ETAG, VARY,
};
use http::{HeaderMap, HeaderName, HeaderValue};

/// The name of the content coding, in `Accept-Encoding` and `Content-Encoding`.
pub const CODING: &str = "switchback";
pub(super) const IDENTITY: &str = "identity";

/// Fields whose values hold only for the bytes that they came with.
const DIGESTS: [&str; 4] = ["content-digest", "repr-digest", "digest", "content-md5"];

/// The starts of the common media types that are compressed already.
const COMPRESSED_TYPES: [&str; 19] = [
    "application/gzip",
    "application/x-7z-compressed",
    "application/x-bzip2",
    "application/x-xz",
    "application/zip",
    "application/zstd",
    "audio/aac",
    "audio/flac",
    "audio/mp4",
    "audio/mpeg",
    "audio/ogg",
    "audio/webm",
    "font/woff",
    "image/avif",
    "image/gif",
    "image/jpeg",
    "image/png",
    "image/webp",
    "video/",
];

/// The members of a list, over all the lines of its field (5.6.1).
pub(super) fn members(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &[u8]> {
    let lines = headers.get_all(name).into_iter();
    let members = lines.flat_map(|line| line.as_bytes().split(|&byte| byte == b','));
    members.map(<[u8]>::trim_ascii).filter(|member| !member.is_empty())
}

pub(super) fn is(token: &[u8], name: &str) -> bool {
    token.eq_ignore_ascii_case(name.as_bytes())
}

/// Adds a member to the last line of a list, since some readers look at one line only.
pub(super) fn append(headers: &mut HeaderMap, name: HeaderName, member: &str) {
    let list: Vec<_> = members(headers, name.clone()).chain([member.as_bytes()]).collect();
    let list = joined(&list);
    headers.insert(name, list);
}

fn joined(members: &[&[u8]]) -> HeaderValue {
    HeaderValue::from_bytes(&members.join(&b", "[..])).expect("the members were in valid values")
}

/// The codings of a body, in the order in which they were applied (8.4).
pub(super) fn codings(headers: &HeaderMap) -> Vec<&[u8]> {
    members(headers, CONTENT_ENCODING).filter(|coding| !is(coding, IDENTITY)).collect()
}

/// Whether a body may be encoded, and is likely to gain by it.
pub(super) fn invites_coding(headers: &HeaderMap) -> bool {
    let media_type = headers.get(CONTENT_TYPE).map_or(&[][..], HeaderValue::as_bytes);
    let starts_with = |start: &&str| media_type.get(..start.len()).is_some_and(|it| is(it, start));
    codings(headers).is_empty()
        && !forbids_transform(headers)
        && !COMPRESSED_TYPES.iter().any(starts_with)
}

pub(super) fn forbids_transform(headers: &HeaderMap) -> bool {
    members(headers, CACHE_CONTROL).any(|directive| is(directive, "no-transform"))
}

/// A range counts bytes of the coded form (14.1.2), so a part can be neither encoded nor decoded.
pub(super) fn is_partial(headers: &HeaderMap) -> bool {
    headers.contains_key(CONTENT_RANGE)
}

pub(super) fn content_length(headers: &HeaderMap) -> Option<u64> {
    headers.get(CONTENT_LENGTH)?.to_str().ok()?.parse().ok()
}

pub(super) fn vary_by_coding(headers: &mut HeaderMap) {
    if !members(headers, VARY).any(|name| name == b"*" || is(name, ACCEPT_ENCODING.as_str())) {
        append(headers, VARY, ACCEPT_ENCODING.as_str());
    }
}

pub(super) fn remove_digests(fields: &mut HeaderMap) {
    for name in DIGESTS {
        fields.remove(name);
    }
}

/// Takes back what the fields promise of the bytes, since those are about to change. A strong
/// validator promises the same bytes each time (8.8.1), and a weak one only the same content.
pub(super) fn forget_bytes(headers: &mut HeaderMap) {
    headers.remove(CONTENT_LENGTH);
    headers.remove(ACCEPT_RANGES);
    remove_digests(headers);
    if let Some(tag) = headers.get_mut(ETAG).filter(|tag| !tag.as_bytes().starts_with(b"W/")) {
        *tag = joined(&[&[b"W/", tag.as_bytes()].concat()]);
    }
}

pub(super) fn mark_encoded(headers: &mut HeaderMap) {
    forget_bytes(headers);
    headers.insert(CONTENT_ENCODING, HeaderValue::from_static(CODING));
}

/// If this coding is the one to undo first, rewrites the fields for the decoded body, and says so.
pub(super) fn mark_decoded(headers: &mut HeaderMap) -> bool {
    let codings = codings(headers);
    let Some((last, others)) = codings.split_last() else { return false };
    if !is(last, CODING) || is_partial(headers) {
        return false;
    }
    let others = (!others.is_empty()).then(|| joined(others));
    headers.remove(CONTENT_ENCODING);
    headers.extend(others.map(|others| (CONTENT_ENCODING, others)));
    forget_bytes(headers);
    true
}
