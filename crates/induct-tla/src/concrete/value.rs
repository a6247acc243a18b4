//! Finite TLA+ values, and how TLC and the ITF format write them.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use serde_json::json;

/// Values of different kinds are taken to differ. TLA+ leaves that open, so it is one of the models of a module.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Value {
    Bool(bool),
    Number(i64),
    Text(Arc<str>),
    /// A value of which nothing is known but that it is no other.
    Model(Arc<str>),
    /// Sorted, with no repeats.
    Set(Arc<[Value]>),
    /// Sorted by argument. Records, tuples and sequences are functions too.
    Function(Arc<[(Value, Value)]>),
}

impl Value {
    pub fn set(elements: impl IntoIterator<Item = Value>) -> Self {
        Value::Set(elements.into_iter().sorted_unstable().dedup().collect())
    }

    pub fn function(pairs: impl IntoIterator<Item = (Value, Value)>) -> Self {
        Value::Function(pairs.into_iter().sorted().dedup_by(|one, other| one.0 == other.0).collect())
    }

    pub fn tuple(items: impl IntoIterator<Item = Value>) -> Self {
        Value::Function((1..).map(Value::Number).zip(items).collect())
    }

    /// The names must be sorted.
    pub fn record(names: &[Arc<str>], fields: impl IntoIterator<Item = Value>) -> Self {
        Value::Function(names.iter().cloned().map(Value::Text).zip(fields).collect())
    }

    pub fn pairs(&self) -> Option<&[(Value, Value)]> {
        if let Value::Function(pairs) = self { Some(pairs) } else { None }
    }

    /// Its pairs, if it is a sequence.
    pub fn sequence(&self) -> Option<&[(Value, Value)]> {
        self.pairs().filter(|pairs| pairs.iter().zip(1..).all(|((index, _), own)| *index == Value::Number(own)))
    }

    fn fields(&self) -> Option<Vec<(&str, &Value)>> {
        let mut fields = Vec::new();
        for (name, value) in self.pairs()? {
            let Value::Text(name) = name else { return None };
            if !is_identifier(name) {
                return None;
            }
            fields.push((&**name, value));
        }
        Some(fields)
    }

    /// It and all that it is made of.
    pub fn parts(&self) -> Vec<&Value> {
        let inner = match self {
            Value::Set(elements) => elements.iter().flat_map(Value::parts).collect(),
            Value::Function(pairs) => pairs.iter().flat_map(|(_, value)| value.parts()).collect(),
            _ => Vec::new(),
        };
        [vec![self], inner].concat()
    }

    /// Roughly how large an instance it makes, as a constant.
    pub fn weight(&self) -> usize {
        let weight =
            |part: &Value| if let Value::Number(number) = part { number.unsigned_abs().min(1_000) as usize } else { 1 };
        self.parts().into_iter().map(weight).sum()
    }

    /// As in the Informal Trace Format of Apalache and Quint.
    pub fn itf(&self) -> serde_json::Value {
        match self {
            Value::Bool(truth) => json!(truth),
            Value::Number(number) => json!({"#bigint": number.to_string()}),
            Value::Text(text) | Value::Model(text) => json!(&**text),
            Value::Set(elements) => json!({"#set": elements.iter().map(Value::itf).collect_vec()}),
            Value::Function(pairs) => match (self.sequence(), self.fields()) {
                (Some(items), _) => items.iter().map(|(_, item)| item.itf()).collect(),
                (_, Some(fields)) => fields.into_iter().map(|(name, value)| (name, value.itf())).collect(),
                _ => json!({"#map": pairs.iter().map(|(key, value)| [key.itf(), value.itf()]).collect_vec()}),
            },
        }
    }
}

pub(crate) fn is_identifier(name: &str) -> bool {
    name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_') && name.chars().any(|it| it.is_ascii_alphabetic())
}

/// A string as TLA+ writes it.
pub(crate) fn quoted(text: &str) -> String {
    let escapes = [('\\', "\\\\"), ('"', "\\\""), ('\n', "\\n"), ('\t', "\\t"), ('\r', "\\r"), ('\x0C', "\\f")];
    format!("\"{}\"", escapes.iter().fold(text.to_owned(), |text, (plain, escaped)| text.replace(*plain, escaped)))
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(truth) => f.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Value::Number(number) => number.fmt(f),
            Value::Text(text) => f.write_str(&quoted(text)),
            Value::Model(name) => f.write_str(name),
            Value::Set(elements) => write!(f, "{{{}}}", elements.iter().join(", ")),
            Value::Function(pairs) => match (self.sequence(), self.fields()) {
                (Some(items), _) => write!(f, "<<{}>>", items.iter().map(|(_, item)| item).join(", ")),
                (_, Some(fields)) => {
                    write!(f, "[{}]", fields.iter().map(|(name, it)| format!("{name} |-> {it}")).join(", "))
                }
                _ => write!(f, "({})", pairs.iter().map(|(key, value)| format!("{key} :> {value}")).join(" @@ ")),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_written_as_tlc_writes_them() {
        let record = Value::record(&["kind".into()], [Value::Text("a\"b".into())]);
        let function = Value::function([(Value::Model("p".into()), Value::tuple([record]))]);
        assert_eq!(function.to_string(), r#"(p :> <<[kind |-> "a\"b"]>>)"#);
        assert_eq!(function.itf(), json!({"#map": [["p", [{"kind": "a\"b"}]]]}));
        assert_eq!(Value::set([2, 1, 2].map(Value::Number)).to_string(), "{1, 2}");
    }
}
