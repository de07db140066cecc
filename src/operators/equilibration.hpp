#pragma once

#include "operators/affine_operator.hpp"

namespace saddle {

/// Collective. A d for which each row of diag(d) K diag(d) has a largest entry near 1, whatever the
/// sets. It takes the units out of comparisons between entries.
Point unit_scales(const AffineOperator& op);

/// Collective. A d with which first-order methods take long steps, as far as the sets allow it.
/// Where they allow any, it brings the norm of the coupling to at most 1.
Point step_scales(const AffineOperator& op);

}  // namespace saddle
