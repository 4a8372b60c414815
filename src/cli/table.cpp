/// `table`.
#include "cli/commands.hpp"
#include "io/hot_table_writer.hpp"
#include "setup/examples.hpp"

namespace periastron::cli {

int table(const Arguments& arguments) {
    Parameters parameters = load_parameters(arguments.target, arguments.assignments);
    const auto matter = std::dynamic_pointer_cast<const NuclearModel>(EquationOfState::read(parameters));
    if (!matter) parameters.refuse(parameter::eos_type, R"(must be "nuclear" to be written as a table)");
    parameters.refuse_unread("eos.");
    if (!arguments.overwrite && std::filesystem::exists(arguments.out))
        throw InputError("{} exists; give another name, or --overwrite", arguments.out);
    write_hot_table(*matter, arguments.out, arguments.nodes);
    return status::done;
}

}  // namespace periastron::cli
