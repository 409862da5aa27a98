// A labelled field for each axis, made from the axes' own declarations.
#pragma once

#include <QScrollArea>

#include "variants/selection.hpp"

class QComboBox;
class QFormLayout;
class QLineEdit;

namespace mandelbench::explorer {

// Each field's object name is its axis's, or `variant` or `formula`.
class SettingsPanel : public QScrollArea {
 public:
  // Empty text hands the choice back to the default.
  using Changed = std::function<void(const std::string& name, const std::string& text)>;

  SettingsPanel(const Catalog& catalog, Changed changed, const std::function<void()>& pick_julia);

  // What is chosen shows as text, and what follows from it as a hint.
  void display(const Selection& chosen, const Case& item);

 private:
  QFormLayout* add_section(const QString& title);
  QComboBox* add_choice(QFormLayout* form, const std::string& name,
                        const std::vector<std::string>& choices);
  QWidget* add_field(QFormLayout* form, const Axis& axis, const std::function<void()>& pick_julia);

  Changed changed_;
  std::map<std::string, QComboBox*> choices_;
  std::map<std::string, QLineEdit*> fields_;
};

}  // namespace mandelbench::explorer
