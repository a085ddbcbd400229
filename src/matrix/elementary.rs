//! A logarithm and an exponential with the same bits on every CPU.
//!
//! The platform's differ from one C library to the next. These use only +, −, × and ÷, none of them
//! fused, and do not branch, so that loops over them vectorise. **Their bits are frozen**: no
//! constant and no order of operations here may change. `docs/models.md` spells them out.

/// 2^52, where the spacing of floats is 1.
const INTEGERS: f64 = (1u64 << 52) as f64;

/// `n as f64` for n below 2^52, in a form that AVX2 has instructions for.
#[inline(always)]
pub(crate) fn float_of(n: u64) -> f64 {
    f64::from_bits(INTEGERS.to_bits() | n) - INTEGERS
}

/// `x as u64` for a whole number below 2^52, likewise.
#[inline(always)]
pub(crate) fn integer_of(x: f64) -> u64 {
    (x + INTEGERS).to_bits() ^ INTEGERS.to_bits()
}

/// For x in (0, 1], the k ≥ 0 that brings x·2^k into [√½, √2): as a float, and as 2^k.
#[inline(always)]
pub(crate) fn binade(x: f64) -> (f64, f64) {
    let k = (std::f64::consts::SQRT_2.to_bits() - 1 - x.to_bits()) >> 52;
    (float_of(k), f64::from_bits((k + 1023) << 52))
}

/// f − ln(1 + f), for 1 + f in [√½, √2]. It is small beside f, and so are its rounding errors.
#[inline(always)]
pub(crate) fn log_deficit(f: f64) -> f64 {
    // With s = f/(2 + f), ln(1 + f) = 2·atanh(s). This is a Chebyshev fit, in z = s², of
    // (2·atanh(s)/s − 2)/z.
    const C: [f64; 7] = [
        0.666666666666667,
        0.39999999999899444,
        0.2857142862600327,
        0.22222211130259878,
        0.18182889455674947,
        0.15331710618210773,
        0.14616585424888623,
    ];
    let s = f / (2.0 + f);
    let z = s * s;
    let half_square = 0.5 * f * f;
    half_square - s * (half_square + z * polynomial(&C, z))
}

/// The integer nearest to x, for |x| < 2^51; ties go to the even one.
#[inline(always)]
pub(crate) fn nearest_integer(x: f64) -> f64 {
    (x + 1.5 * INTEGERS) - 1.5 * INTEGERS
}

/// `x.floor()` for |x| < 2^51, in a form that every back end has instructions for.
#[inline(always)]
pub(crate) fn whole_part(x: f64) -> f64 {
    let nearest = nearest_integer(x);
    nearest - if nearest > x { 1.0 } else { 0.0 }
}

/// 2^(n + r), for an integer n from −1022 to 0 and |r| ≤ ½.
#[inline(always)]
pub(crate) fn exp2(n: f64, r: f64) -> f64 {
    // A Chebyshev fit of (2^r − 1)/r.
    const C: [f64; 11] = [
        std::f64::consts::LN_2,
        0.24022650695910097,
        0.0555041086648216,
        0.009618129107606854,
        0.0013333558146416916,
        0.00015403530441794136,
        1.525273382986708e-05,
        1.3215442552522291e-06,
        1.0178062426976924e-07,
        7.072593027878997e-09,
        4.4549643712692967e-10,
    ];
    let two_to_n = f64::from_bits((n + (INTEGERS + 1023.0)).to_bits() << 52);
    (1.0 + r * polynomial(&C, r)) * two_to_n
}

/// The even and the odd terms, each by Horner's rule in x²: two short chains run side by side.
#[inline(always)]
pub(crate) fn polynomial<const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    let square = x * x;
    let (mut even, mut odd) = (coefficients[N - 1], coefficients[N - 2]);
    for k in (0..N - 2).rev() {
        let chain = if k % 2 == 0 { &mut even } else { &mut odd };
        *chain = *chain * square + coefficients[k];
    }
    const { assert!(N % 2 == 1) };
    even + x * odd
}
