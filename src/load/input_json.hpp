#pragma once

#include <nlohmann/json_fwd.hpp>

#include "load/input_record.hpp"

namespace saddle {

/// The field `input` of summary.json.
nlohmann::ordered_json input_json(const InputRecord& input);

/// The way back, for a fit. Throws InputError, or the library's own exception for a missing field.
DataRecord data_from_json(const nlohmann::ordered_json& input);

/// Each as UTF-8.
nlohmann::ordered_json texts_json(const std::vector<std::string>& texts);

}  // namespace saddle
