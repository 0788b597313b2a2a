/// A module with one test for each scenario of a design: those that `check` runs.
macro_rules! suite {
    ($module:ident, $design:literal, [$($scenario:ident),* $(,)?]) => {
        mod $module {
            #[rstest::rstest]
            $(#[case::$scenario(stringify!($scenario))])*
            fn scenario(#[case] name: &str) {
                let suite = goldstep_displays::internal::suite($design).unwrap();
                assert_eq!(suite.scenarios(), [$(stringify!($scenario)),*], "a scenario has no test");
                suite.run(name);
            }
        }
    };
}
pub(crate) use suite;
