/// A module with one test for each scenario of a suite: those that `check` runs.
macro_rules! suite {
    ($module:ident, $suite:expr, [$($scenario:ident),* $(,)?]) => {
        mod $module {
            use goldstep_displays::Check;

            #[rstest::rstest]
            $(#[case::$scenario(stringify!($scenario))])*
            fn scenario(#[case] name: &str) {
                assert_eq!($suite.scenarios(), [$(stringify!($scenario)),*], "a scenario has no test");
                $suite.run(name);
            }
        }
    };
}
pub(crate) use suite;
