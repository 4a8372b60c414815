#include <algorithm>
#include <iostream>
#include <periastron/periastron.hpp>

int main() {
    periastron::api::Simulation blast("sedov", {"problem.particles=4096"});
    blast.advance(0.05);
    const std::vector<double> density = blast.field("density");
    std::cout << "largest density " << *std::max_element(density.begin(), density.end()) << '\n';
}
