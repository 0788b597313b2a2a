//! Values as Rust source, so that one definition serves both a generator and a run time.

/// A value that can be written as a constant expression.
pub trait Literal {
    /// The expression. It names types without a path.
    fn literal(&self) -> String;
}

macro_rules! as_debug {
    ($($type:ty),*) => {$(
        impl Literal for $type {
            fn literal(&self) -> String {
                format!("{self:?}")
            }
        }
    )*};
}

as_debug!(bool, u64, usize, &str);

impl<T: Literal> Literal for Option<T> {
    fn literal(&self) -> String {
        self.as_ref().map_or("None".to_owned(), |value| format!("Some({})", value.literal()))
    }
}

impl<T: Literal> Literal for &[T] {
    fn literal(&self) -> String {
        format!("&[{}]", self.iter().map(T::literal).collect::<Vec<_>>().join(", "))
    }
}

impl<A: Literal, B: Literal> Literal for (A, B) {
    fn literal(&self) -> String {
        format!("({}, {})", self.0.literal(), self.1.literal())
    }
}

/// Defines plain structs that are [`Literal`].
macro_rules! literal_structs {
    ($(
        $(#[$doc:meta])*
        pub struct $name:ident { $($(#[$field_doc:meta])* pub $field:ident: $type:ty,)* }
    )*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name { $($(#[$field_doc])* pub $field: $type,)* }

        impl $crate::literal::Literal for $name {
            fn literal(&self) -> String {
                let fields = [$(
                    format!("{}: {}", stringify!($field), $crate::literal::Literal::literal(&self.$field))
                ),*];
                format!("{} {{ {} }}\n", stringify!($name), fields.join(", "))
            }
        }
    )*};
}
pub(crate) use literal_structs;
