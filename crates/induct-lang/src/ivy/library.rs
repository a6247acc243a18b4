//! The Ivy files that are built into the binary.
//!
//! Most of what they say is trusted, so each module has a concrete model, in the test binary `models`. A name that
//! begins with `_` is our own, and no part of Ivy's interface. The text has no `>` or `>=`, which until 1.5 are
//! unrelated to `<` and `<=`.

use induct_logic::{Sort, SortKind, Span, Symbol};

use super::program::{Bound, Description, Program};
use super::version::Version;

macro_rules! text {
    ($name:literal) => {
        include_str!(concat!("../../library/", $name, ".ivy"))
    };
}

/// Searched for a module that the file has not declared, so that a theory takes one line.
pub(crate) const THEORIES: &str = text!("theories");

/// The text of a standard file, as the given version of Ivy has it.
pub(crate) fn file(name: &str, Version(version): Version) -> Option<String> {
    let parts: &[&str] = match (name, version) {
        ("order", ..=6) => &[text!("order"), text!("order_1_6"), text!("order_until_1_7")],
        ("order", 7) => &[text!("order"), text!("order_from_1_7"), text!("order_until_1_7")],
        ("order", _) => &[text!("order"), text!("order_from_1_7"), text!("order_1_8")],
        ("collections", ..=6) => &[text!("collections"), text!("maps"), text!("collections_until_1_7")],
        ("collections", 7) => &["include order", text!("collections"), text!("maps"), text!("collections_until_1_7")],
        ("collections", _) => &["include order", text!("collections"), text!("maps"), text!("collections_1_8")],
        ("_arrays", _) => &[text!("_arrays")],
        ("collections_impl", _) => &["include _arrays"],
        ("string", _) => &[text!("string")],
        ("hash", _) => &[text!("hash")],
        ("numbers", _) => &[text!("numbers")],
        ("deduction", _) => &[text!("deduction")],
        ("mc_schemata", _) => &[text!("mc_schemata")],

        ("timeout", _) => &[text!("timeout")],
        ("udp", _) => &[text!("udp")],
        ("tcp", _) => &[text!("tcp")],
        ("network", ..=7) => &[text!("network"), text!("network_1_7")],
        ("network", _) => &[text!("network"), text!("network_1_8")],
        ("ip", ..=7) => &[text!("ip"), text!("ip_1_7")],
        ("ip", _) => &[text!("ip"), text!("ip_1_8")],

        ("arith", _) => &[text!("native/arith")],
        ("deserializer", _) => &[text!("native/deserializer")],
        ("io", _) => &[text!("native/io")],
        ("ip_packet", _) => &[text!("native/ip_packet")],
        ("ip_raw", _) => &[text!("native/ip_raw")],
        ("ip_wrapper", _) => &[text!("native/ip_wrapper")],
        ("packet_wrapper", _) => &[text!("native/packet_wrapper")],
        ("pcap", _) => &[text!("native/pcap")],
        ("serdes", _) => &[text!("native/serdes")],
        ("sys", _) => &[text!("native/sys")],
        ("_connections", _) => &[text!("native/_connections")],
        ("tcp_host", _) => &[text!("native/tcp_host")],
        ("tcp_impl", _) => &["include tcp"],
        ("tcp_serdes", ..=7) => &[text!("native/tcp_serdes_1_7")],
        ("tcp_serdes", _) => &[text!("native/tcp_serdes_1_8")],
        ("_tls", _) => &[text!("native/_tls")],
        ("tls", _) => &[text!("native/tls")],
        ("tls_msg", _) => &[text!("native/tls_msg")],
        ("tls_gnutls" | "tls_impl" | "tls_picotls", _) => &["include _tls"],
        ("udp_impl", _) => &[text!("native/udp_impl")],
        _ => return None,
    };
    Some(parts.join("\n"))
}

/// Whether `symbol` is one of the library's own abbreviations, which mean nothing to a user.
pub(crate) fn is_abbreviation(program: &Program, symbol: &Symbol) -> bool {
    symbol.name().contains("._") && program.places.get(symbol.name()).is_some_and(Span::is_built_in)
}

/// What the library may ask about a sort of the user's, so as to promise only what that sort can give.
#[derive(Clone, Copy)]
pub(crate) enum SortQuestion {
    /// Whether it is an interval of the integers.
    Number,
    /// Whether, moreover, nothing is below its 0.
    Unsigned,
    /// Whether, moreover, it has no greatest element.
    Unbounded,
    /// Whether it is interpreted as anything finite.
    Finite,
}

impl SortQuestion {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "_is_number" => Some(Self::Number),
            "_is_unsigned" => Some(Self::Unsigned),
            "_is_unbounded" => Some(Self::Unbounded),
            "_is_finite" => Some(Self::Finite),
            _ => None,
        }
    }

    /// An interpretation is true of the whole program, so every isolate may learn this much of one that is hidden.
    pub fn answer(self, program: &Program, sort: &Sort) -> bool {
        let interpretation = program.interpretations.iter().find(|known| known.sort == *sort);
        match (self, interpretation.map(|known| known.meaning.kind()), program.description_of(sort)) {
            (Self::Number, Some(SortKind::Number { .. }), _) => true,
            (Self::Unsigned, Some(SortKind::Number { min, .. }), _) => min.is_some_and(|min| min >= 0),
            (Self::Unbounded, Some(SortKind::Number { max, .. }), _) => max.is_none(),
            (Self::Finite, Some(_), _) => interpretation.is_some_and(|known| known.meaning.is_finite()),
            (Self::Number | Self::Finite, _, Some(Description::Range(..))) => true,
            (Self::Unsigned, _, Some(Description::Range(Bound::Numeral(_), _))) => true,
            _ => false,
        }
    }
}
