#include "load/input_json.hpp"

#include <nlohmann/json.hpp>

#include "io/numbers.hpp"
#include "parallel/fail.hpp"

namespace saddle {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::array<const char*, 2> label_fields{"negative_label", "positive_label"};

Json name_json(const std::string& name) { return name.empty() ? Json() : Json(as_utf8(name)); }
std::string name_from(const Json& name) { return name.is_null() ? "" : name.get<std::string>(); }

void add_data(Json& json, const DataRecord& data) {
  json["intercept"] = data.has_intercept;
  json["features"] = data.features;
  json["target"] = data.target ? name_json(data.target->name) : Json();
  if (data.target) json["target_position"] = data.target->position;
  for (std::size_t k = 0; data.labels && k < 2; ++k) {
    const std::string& label = (*data.labels)[k];
    const std::optional<double> number = parse_number(label);
    json[label_fields[k]] = number && fmt::format("{}", *number) == label && std::isfinite(*number)
                                ? Json::parse(label)
                                : Json(as_utf8(label));
  }
  if (data.index_base) json["index_base"] = *data.index_base;
  if (data.columns.empty()) return;
  json["table_width"] = data.table_width;
  if (!data.row_names.empty()) json["row_names"] = as_utf8(data.row_names);
  Json& columns = json["columns"];
  for (const InputColumn& column : data.columns) {
    columns.push_back({{"name", name_json(column.name)}, {"position", column.position}});
    if (!column.categories.empty()) columns.back()["categories"] = texts_json(column.categories);
    if (column.is_percentage) columns.back()["percentage"] = true;
    if (column.fill) columns.back()["fill"] = *column.fill;
  }
}

}  // namespace

Json texts_json(const std::vector<std::string>& texts) {
  Json json = Json::array();
  for (const std::string& text : texts) json.push_back(as_utf8(text));
  return json;
}

Json input_json(const InputRecord& input) {
  Json json = {{"files", Json::array()}, {"options", input.options}};
  for (const FileRecord& file : input.files) {
    json["files"].push_back({{"role", file.role},
                             {"path", as_utf8(file.path)},
                             {"format", file.format},
                             {"rows", file.rows},
                             {"columns", file.columns},
                             {"remarks", texts_json(file.remarks)}});
  }
  if (input.maximizes) json["sense"] = *input.maximizes ? "maximize" : "minimize";
  if (input.lambda) json["lambda"] = *input.lambda;
  if (input.data) add_data(json, *input.data);
  return json;
}

DataRecord data_from_json(const Json& input) {
  DataRecord data{.features = input.at("features"),
                  .has_intercept = input.at("intercept"),
                  .table_width = input.value("table_width", Index{0})};
  data.row_names = input.value("row_names", "");
  if (input.contains("index_base")) data.index_base = input.at("index_base").get<int>();
  if (input.contains("target_position"))
    data.target = InputColumn{name_from(input.at("target")), input.at("target_position")};
  if (input.contains(label_fields[0])) {
    const auto label = [&](int k) {
      const Json& field = input.at(label_fields[k]);
      return field.is_string() ? field.get<std::string>() : fmt::format("{}", field.get<double>());
    };
    data.labels = {label(0), label(1)};
  }
  Index features = 0;
  const auto is_inside = [&](const InputColumn& column) {
    return column.position >= 1 && column.position <= data.table_width;
  };
  for (const Json& field : input.value("columns", Json::array())) {
    InputColumn& column = data.columns.emplace_back(InputColumn{
        name_from(field.at("name")), field.at("position"), field.value("categories", Names())});
    if (field.contains("fill")) column.fill = field.at("fill").get<double>();
    column.is_percentage = field.value("percentage", false);
    features += column.features();
  }
  const bool is_sound = data.features >= 0 && (data.columns.empty() || features == data.features) &&
                        std::ranges::all_of(data.columns, is_inside) &&
                        (!data.target || is_inside(*data.target)) &&
                        (data.index_base.value_or(0) & ~1) == 0;
  if (!is_sound) reject("the record of the columns is damaged");
  return data;
}

}  // namespace saddle
