//! Whether a model can be saved, restored and run again, going by the words of its C++.
//!
//! That holds if its state is plain bytes, and its logic touches nothing else but printed text.
//! Each list here is of what is known to be harmless. A word from a newer Verilator, a DPI call
//! or a `$c` is in none, and so the model is traced as it runs.

use std::collections::{BTreeMap, BTreeSet};

use super::code::{INTEGERS, functions, is_word, tokens};
use super::generated::Generated;

/// The library types that hold nothing on the heap.
const PLAIN_TYPES: [&str; 3] = ["VlWide", "VlUnpacked", "VlTriggerVec"];

/// The `VL_` functions whose result depends on their arguments alone, without their type suffix.
const ARITHMETIC: &str = "ADD SUB MUL MULS DIV DIVS MODDIV MODDIVS POW POWSS NEGATE AND OR XOR NOT \
    EQ NEQ GT GTE GTS GTES LT LTE LTS LTES CMP COND SHIFTL SHIFTR SHIFTRS EXTEND EXTENDS EXTENDSIGN \
    REDAND REDOR REDXOR COUNTONES COUNTBITS ONEHOT ONEHOT0 CLOG2 MOSTSETBITP1 CONCAT REPLICATE SEL \
    BITSEL BITISSET BITISSETLIMIT BITRSHIFT BITBIT BITWORD MASK SIGN CLEAN CHANGEXOR";

/// The other `VL_` functions that change only their arguments, or what a simulation itself holds
/// and replays: its printed text, its record of a stop, its time and its random generator.
const CONTAINED: &str = "LIKELY UNLIKELY ASSIGN ASSIGNBIT ASSIGNSEL ASSIGNCLEAN SELASSIGN CONST \
    CONSTHI CONSTLO ZERO ALLONES SET COPY STREAML PACK UNPACK CVT ITOR ISTOR RTOI RTOIROUND ROUND TRUNC \
    CONCATN REPLICATEN SFORMAT SFORMATF SSCANF WRITEF PRINTF STOP FINISH FATAL WARN TIME RANDOM \
    URANDOM RAND SCOPED MURMUR64 READMEM TESTPLUSARGS VALUEPLUSARGS";

/// The rest of the C++ in plain logic. `getenv` is how a mutant learns its number.
const WORDS: &str = "if else while do for goto return break continue true false const int double \
    void nullptr std string c_str ref fill data static_cast memcpy sizeof uint32_t uint64_t size_t \
    at word any set setBit setWord clear andNot thisOr neq assign \
    vlSelf vlSymsp _vm_contextp__ name vlNamep assertOnGet assertCtlGet VerilatedAssertCtlQuery ASSERT_CTL_ON ASSERT_CTL_FAIL_ON ASSERT_CTL_PASS_ON \
    Verilated VerilatedAssertType \
    runFlushCallbacks flush pow sqrt exp log log10 floor ceil sin cos tan asin acos atan atan2 hypot \
    sinh cosh tanh asinh acosh atanh atoi getenv";

/// Whether `word` is an arithmetic function that takes and gives plain integers, as
/// `VL_SHIFTL_QQI` does. Those for wide values write to an argument.
pub fn only_computes(word: &str) -> bool {
    let types = word.rsplit('_').next().unwrap_or("?");
    is_of(ARITHMETIC, word) && types.chars().all(|c| "IQ".contains(c) || c.is_ascii_digit())
}

fn is_of(list: &str, word: &str) -> bool {
    let stem = word.strip_prefix("VL_").and_then(|rest| rest.split('_').next());
    list.split(' ').any(|known| Some(known) == stem)
}

/// The first word in the model's state, or in the code that an evaluation can reach, that is not
/// known to be harmless.
pub fn first_unknown(generated: &Generated) -> Option<String> {
    let model = &generated.model;
    let mut members = BTreeSet::new();
    for (name, text) in generated.headers().filter(|(name, _)| *name != format!("{model}.h")) {
        // Every model has a deleter for class objects. One that makes any has other words too.
        let known = |word: &str| PLAIN_TYPES.contains(&word) || word == "VlDeleter";
        let is_type = |word: &&str| word.starts_with("Vl") || *word == "std";
        if name.ends_with("__Dpi.h") {
            return Some(name.to_owned());
        } else if let Some(word) = tokens(text).filter(is_type).find(|word| !known(word)) {
            return Some(word.to_owned());
        }
        let variables = text.lines().filter(|line| !line.contains('(') || line.contains("VL_"));
        members.extend(variables.flat_map(tokens).filter(|word| !word.starts_with(model)));
    }

    let sources = [generated.hot(), generated.cold()].concat();
    let all = sources.iter().flat_map(|name| functions(generated.source(name)));
    let mut unseen: BTreeMap<&str, _> = all.map(|function| (function.name, function)).collect();
    let defined: BTreeSet<&str> = unseen.keys().copied().collect();
    let root = format!("{model}___024root___eval");
    if !defined.contains(&*root) {
        return Some(root);
    }
    let mut waiting: Vec<String> =
        ["", "_static", "_initial", "_settle"].map(|phase| format!("{root}{phase}")).into();
    while let Some(name) = waiting.pop() {
        let Some(function) = unseen.remove(&*name) else { continue };
        // Reading whether assertions are on is no effect; switching them is.
        let (locals, body) = (function.locals(), function.body.replace("->assertOn()", ""));
        for word in tokens(&body).filter(|token| is_word(token)) {
            if defined.contains(word) {
                waiting.push(word.to_owned());
            } else if !(members.contains(word) || locals.contains(word) || is_known(word)) {
                return Some(word.to_owned());
            }
        }
    }
    None
}

fn is_known(word: &str) -> bool {
    INTEGERS.contains(&word)
        || PLAIN_TYPES.contains(&word)
        || word.starts_with("__Vlabel")
        || word.contains("__ConstPool__")
        || is_of(ARITHMETIC, word)
        || is_of(CONTAINED, word)
        || WORDS.split(' ').any(|known| known == word)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unknown(member: &str, statement: &str) -> Option<String> {
        let function = |name: &str, body: &str| {
            format!("void Vm___024root___{name}(Vm___024root* vlSelf) {{\n    {body}\n}}\n")
        };
        let source = function("eval", "Vm___024root___logic(vlSelf);")
            + &function("logic", statement)
            + &function("never_called", "exit(1);");
        first_unknown(&Generated {
            model: "Vm".into(),
            files: [("Vm.cpp".into(), source), ("Vm___024root.h".into(), member.into())].into(),
            make: [("VM_CLASSES_FAST".into(), vec!["Vm".into()])].into(),
        })
    }

    #[test]
    fn plain_logic_that_prints_and_asserts_is_known() {
        for statement in [
            "vlSelf->q = VL_SHIFTL_III(8, 8, 32, vlSelf->q, 1U);",
            "VL_WRITEF(\"system(\\\"x\\\")\\n\", 1, 'M');",
            "if (vlSymsp->_vm_contextp__->assertOn()) VL_STOP_MT(\"m.v\", 1, \"\");",
        ] {
            assert_eq!(unknown("IData/*7:0*/ q;", statement), None, "{statement}");
        }
    }

    #[test]
    fn nothing_else_is() {
        for (statement, word) in [
            ("vlSelf->q = VL_FOPEN_NN(\"f\", \"w\");", "VL_FOPEN_NN"),
            ("vlSelf->q = VL_NEXT_YEARS_I();", "VL_NEXT_YEARS_I"),
            ("VL_TIMEFORMAT_IINI(0, 0);", "VL_TIMEFORMAT_IINI"),
            ("vlSymsp->_vm_contextp__->assertOn(false);", "assertOn"),
            ("vlSelf->q = a_global++;", "a_global"),
            ("static IData calls;", "static"),
            ("Vm___024root___defined_elsewhere(vlSelf);", "Vm___024root___defined_elsewhere"),
        ] {
            assert_eq!(unknown("IData/*7:0*/ q;", statement).as_deref(), Some(word));
        }
        assert_eq!(unknown("VlQueue<IData> q;", "").as_deref(), Some("VlQueue"));
    }
}
