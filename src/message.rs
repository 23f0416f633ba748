//! Sentences that name options. The command calls an option `--skip-rows`, and the library `skip_rows`.

use std::fmt::Display;

/// An option that a message names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Flag {
    /// As the library's method is named.
    method: &'static str,
    value: Option<String>,
}

pub(crate) const fn flag(method: &'static str) -> Flag {
    Flag {
        method,
        value: None,
    }
}

impl Flag {
    /// `value` is written as a shell takes it.
    pub fn with(self, value: impl Display) -> Self {
        Self {
            value: Some(value.to_string()),
            ..self
        }
    }
}

/// A sentence, worded for both kinds of caller.
#[derive(Clone, Debug, Default)]
pub(crate) struct Message {
    pub for_command: String,
    pub for_library: String,
    /// The methods of the options that it names.
    pub options: Vec<&'static str>,
}

impl From<Flag> for Message {
    fn from(Flag { method, value }: Flag) -> Self {
        let name = match method {
            "not_keys" => "not-key".into(),
            "tables" => "table".into(),
            _ => method.replace('_', "-"),
        };
        let (for_command, for_library) = match value {
            Some(value) => (format!("--{name} {value}"), format!("`{method}({value})`")),
            None => (format!("--{name}"), format!("`{method}`")),
        };
        Self {
            for_command,
            for_library,
            options: vec![method],
        }
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self {
            for_command: text.clone(),
            for_library: text,
            options: Vec::new(),
        }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

/// Like `format!`, where each argument is text, a [`Flag`] or a [`Message`].
macro_rules! message {
    ($template:literal $(, $part:expr)* $(,)?) => {
        $crate::message::message!(@named $template [] $($part,)*)
    };
    // Each step of the recursion has a `part` of its own, so every argument is evaluated once.
    (@named $template:literal [$($named:ident)*] $next:expr, $($rest:expr,)*) => {{
        let part = $crate::message::Message::from($next);
        $crate::message::message!(@named $template [$($named)* part] $($rest,)*)
    }};
    (@named $template:literal [$($named:ident)*]) => {
        $crate::message::Message {
            for_command: format!($template $(, $named.for_command)*),
            for_library: format!($template $(, $named.for_library)*),
            options: [$($named.options),*].concat(),
        }
    };
}
pub(crate) use message;

#[cfg(test)]
mod tests {
    use super::flag;

    #[test]
    fn options_are_worded_for_each_caller_and_text_stays() {
        let name = "a --b";
        let way_out = message!("use {}", flag("skip_last").with(1));
        let said = message!("{}: no {name}, {}; {}", flag("not_keys"), "--c", way_out);
        assert_eq!(
            said.for_command,
            "--not-key: no a --b, --c; use --skip-last 1"
        );
        assert_eq!(
            said.for_library,
            "`not_keys`: no a --b, --c; use `skip_last(1)`"
        );
        assert_eq!(said.options, ["not_keys", "skip_last"]);
    }
}
