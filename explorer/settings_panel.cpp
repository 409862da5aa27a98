#include "explorer/settings_panel.hpp"
#include "support/limits.hpp"

#include <QColorDialog>
#include <QComboBox>
#include <QFormLayout>
#include <QGroupBox>
#include <QLabel>
#include <QLineEdit>
#include <QToolButton>
#include <algorithm>

namespace mandelbench::explorer {
namespace {

QString label_of(const std::string& name) {
  if (name == "julia") return "Julia constant";
  if (name == "isa") return "Instruction set";
  QString label = QString::fromStdString(name).replace('-', ' ');
  return label.replace(0, 1, label[0].toUpper());
}

// The window sets these, and the layout that it needs decides the kernel.
bool has_field(const Axis& axis) {
  return axis.name != "size" && axis.name != "bounds" && axis.name != "span-y" &&
         axis.name != "layout" && axis.name != "kernel";
}

QString chosen_text(const Selection& chosen, const std::string& name) {
  if (name == "variant")
    return chosen.variants.empty() ? "" : QString::fromStdString(chosen.variants[0]);
  return chosen.has(name) ? QString::fromStdString(to_text(chosen.axes.at(name)[0])) : "";
}

QString default_text(const Case& item, const std::string& name) {
  if (name == "variant") return QString::fromStdString(item.variant->name);
  const Axis& axis = find_axis(name);
  if (item.params.contains(name)) return QString::fromStdString(to_text(item.params.at(name)));
  return axis.read ? QString::fromStdString(to_text(axis.read(item))) : "";
}

}  // namespace

SettingsPanel::SettingsPanel(const Catalog& catalog, Changed changed,
                             const std::function<void()>& pick_julia)
    : changed_(std::move(changed)) {
  setWidget(new QWidget);
  setWidgetResizable(true);
  setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  widget()->setLayout(new QVBoxLayout);
  std::map<AxisGroup, QFormLayout*> forms;
  forms[AxisGroup::view] = add_section("View");
  forms[AxisGroup::method] = add_section("Method");
  forms[AxisGroup::picture] = forms[AxisGroup::color] = add_section("Color");
  forms[AxisGroup::layer] = add_section("Layers");
  forms[AxisGroup::cpu] = add_section("CPU");
  forms[AxisGroup::cuda] = add_section("CUDA launch, and its overlay");

  add_choice(forms[AxisGroup::view], "formula", {"Julia"})->setItemText(0, "Mandelbrot");
  add_choice(forms[AxisGroup::method], "variant", variant_names(catalog));
  for (const Axis& axis : all_axes()) {
    if (!has_field(axis)) continue;
    QFormLayout* form = forms[axis.group];
    QWidget* field = axis.kind == AxisKind::choice ? add_choice(form, axis.name, axis.choices)
                                                   : add_field(form, axis, pick_julia);
    field->setToolTip(QString::fromStdString(axis.help));
  }
  setMinimumWidth(widget()->minimumSizeHint().width() + 24);
}

QFormLayout* SettingsPanel::add_section(const QString& title) {
  auto* box = new QGroupBox(title);
  widget()->layout()->addWidget(box);
  return new QFormLayout(box);
}

QComboBox* SettingsPanel::add_choice(QFormLayout* form, const std::string& name,
                                     const std::vector<std::string>& choices) {
  auto* box = choices_[name] = new QComboBox;
  box->setObjectName(QString::fromStdString(name));
  box->setMinimumContentsLength(14);
  box->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
  box->addItem("");
  for (const std::string& choice : choices) box->addItem(QString::fromStdString(choice));
  connect(box, &QComboBox::activated, this, [this, box, name](int index) {
    changed_(name, index == 0 ? "" : box->itemText(index).toStdString());
  });
  form->addRow(label_of(name), box);
  return box;
}

QWidget* SettingsPanel::add_field(QFormLayout* form, const Axis& axis,
                                  const std::function<void()>& pick_julia) {
  auto* field = fields_[axis.name] = new QLineEdit;
  field->setObjectName(QString::fromStdString(axis.name));
  field->setMaxLength(2 * limits::kDigits + 1);  // a center
  connect(field, &QLineEdit::editingFinished, this, [this, field, name = axis.name] {
    if (!field->isModified()) return;
    field->setModified(false);
    changed_(name, field->text().trimmed().toStdString());
  });
  auto* row = new QHBoxLayout;
  row->addWidget(field);
  if (axis.kind == AxisKind::color || axis.name == "julia") {
    auto* button = new QToolButton;
    button->setText("Pick");
    button->setObjectName("pick-" + field->objectName());
    const auto pick_color = [this, field, name = axis.name] {
      const QColor color = QColorDialog::getColor(QColor(field->placeholderText()), this);
      if (color.isValid()) changed_(name, color.name().toStdString());
    };
    connect(button, &QToolButton::clicked, this,
            axis.kind == AxisKind::color ? std::function<void()>(pick_color) : pick_julia);
    row->addWidget(button);
  }
  auto* label = new QLabel(label_of(axis.name));
  label->setBuddy(field);
  form->addRow(label, row);
  return field;
}

void SettingsPanel::display(const Selection& chosen, const Case& item) {
  for (const auto& [name, box] : choices_) {
    if (name == "formula") {
      box->setCurrentIndex(item.job.view.julia ? 1 : 0);
      continue;
    }
    const QString text = chosen_text(chosen, name);
    const QString fallback = default_text(item, name);
    const QString unchosen = name == "view" ? "go to..." : "default";
    box->setItemText(0, text.isEmpty() && !fallback.isEmpty() ? fallback + " (default)" : unchosen);
    box->setCurrentIndex(std::max(0, box->findText(text)));
  }
  for (const auto& [name, field] : fields_) {
    field->setPlaceholderText(default_text(item, name));
    const QString text = chosen_text(chosen, name);
    if (field->isModified() || field->text() == text) continue;
    field->setText(text);
    field->setCursorPosition(0);
  }
}

}  // namespace mandelbench::explorer
