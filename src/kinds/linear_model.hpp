#pragma once

#include "kinds/features.hpp"
#include "kinds/model.hpp"

namespace saddle {

/// A kind that fits weights to a data set.
class LinearModel : public Model {
 public:
  enum class Targets { Labels, Numbers };

  LinearModel(std::string_view kind, const Dataset& data, std::vector<double> targets,
              Targets meaning)
      : Model(kind), features_(data, std::move(targets)), meaning_(meaning) {}

  LinearModel* linear_model() final { return this; }
  Features& features() { return features_; }
  bool has_numeric_targets() const { return meaning_ == Targets::Numbers; }

  /// Collective. The same kind of model, with the same parameters, on other data of this shape.
  virtual std::shared_ptr<Model> with_data(const Dataset& data) = 0;

 protected:
  Features features_;

 private:
  Targets meaning_;
};

}  // namespace saddle
