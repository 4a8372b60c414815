/// The subcommands. Each returns its exit status, or throws one of the errors of base/error.hpp.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/error.hpp"

namespace periastron::cli {

struct Arguments {
    std::string target;  ///< a file, an example or a folder
    std::vector<std::string> names;
    std::vector<std::string> assignments;
    std::string out;
    std::string wall_limit;
    int threads = 0;
    int nodes = 20;
    bool overwrite = false;
    bool full = false;
    bool curve = false;
    bool structure = false;
    bool json = false;
};

int run(const Arguments& arguments);
int resume(const Arguments& arguments);
int check(const Arguments& arguments);
int star(const Arguments& arguments);
int table(const Arguments& arguments);
int list_examples(const Arguments& arguments);
int list_parameters(const Arguments& arguments);
int list_fields(const Arguments& arguments);
int info(const Arguments& arguments);
int convert(const Arguments& arguments);
int verify(const Arguments& arguments);
int bench(const Arguments& arguments);

/// The words and flags of each subcommand, for completion.
using Vocabulary = std::map<std::string, std::vector<std::string>>;
/// Prints what may follow a command line that has been typed so far. Bash wants only what follows the last equals sign.
void complete(const Vocabulary& vocabulary, std::string_view line, bool is_for_bash);

/// Replaces this process with the Python package, which gets all the words of the command.
[[noreturn]] void hand_to_python(const std::vector<std::string>& words);

}  // namespace periastron::cli
