// Total-variation denoising on a DMDA, without a stored matrix:
//   min_u max_p  |u - noisy|^2 / 2 + (grad u)'p,  with |p| <= weight at each pixel.
// It writes noisy.pgm and denoised.pgm.

#include <petscdmda.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <saddle/saddle.hpp>

namespace {

using Grid = saddle::Owned<DM, DMDestroy>;
constexpr PetscInt side = 128;
constexpr double weight = 0.12;

void call(PetscErrorCode code) {
  if (code != 0) throw std::runtime_error("a PETSc call failed");
}

/// Calls visit(row, column, position in this rank's part) for each pixel that this rank owns.
template <class Visit>
void for_each_pixel(DM grid, const Visit& visit) {
  DMDALocalInfo info;
  call(DMDAGetLocalInfo(grid, &info));
  for (PetscInt k = 0; k < info.xm * info.ym; ++k)
    visit(info.ys + k / info.xm, info.xs + k % info.xm, k);
}

/// out = stencil(in), where the stencil reads in(row, column, component) and the ghosts beyond.
template <class Stencil>
PetscErrorCode apply(DM grid, Vec in, Vec out, const Stencil& stencil) {
  Vec ghosted = nullptr;
  double*** values = nullptr;
  PetscCall(DMGetLocalVector(grid, &ghosted));
  PetscCall(DMGlobalToLocal(grid, in, INSERT_VALUES, ghosted));
  PetscCall(DMDAVecGetArrayDOFRead(grid, ghosted, static_cast<void*>(&values)));
  const saddle::Local<double> result(out);
  for_each_pixel(grid,
                 [&](PetscInt i, PetscInt j, PetscInt k) { stencil(values, i, j, result, k); });
  PetscCall(DMDAVecRestoreArrayDOFRead(grid, ghosted, static_cast<void*>(&values)));
  return DMRestoreLocalVector(grid, &ghosted);
}

struct Grids {
  Grid image;
  Grid field;  // two components a pixel
};

Grids& grids_of(Mat shell) {
  Grids* grids = nullptr;
  call(MatShellGetContext(shell, static_cast<void*>(&grids)));
  return *grids;
}

PetscErrorCode gradient(Mat shell, Vec image, Vec field) {
  return apply(grids_of(shell).image, image, field, [](auto u, auto i, auto j, auto& out, auto k) {
    out[2 * k] = j + 1 < side ? u[i][j + 1][0] - u[i][j][0] : 0;
    out[2 * k + 1] = i + 1 < side ? u[i + 1][j][0] - u[i][j][0] : 0;
  });
}

PetscErrorCode negative_divergence(Mat shell, Vec field, Vec image) {
  return apply(grids_of(shell).field, field, image, [](auto p, auto i, auto j, auto& out, auto k) {
    out[k] = (j > 0 ? p[i][j - 1][0] : 0) - (j + 1 < side ? p[i][j][0] : 0) +
             (i > 0 ? p[i - 1][j][1] : 0) - (i + 1 < side ? p[i][j][1] : 0);
  });
}

void project_onto_discs(Vec field, double /*step*/) {
  const saddle::Local<double> p(field);
  for (std::size_t k = 0; k < p.size(); k += 2) {
    const double excess = std::max(1.0, std::sqrt(p[k] * p[k] + p[k + 1] * p[k + 1]) / weight);
    p[k] /= excess;
    p[k + 1] /= excess;
  }
}

saddle::Vector picture(DM grid, double noise) {
  saddle::Vector image;
  call(DMCreateGlobalVector(grid, image.put()));
  const saddle::Local<double> pixels(image);
  for_each_pixel(grid, [&](PetscInt i, PetscInt j, PetscInt k) {
    const bool is_disc = std::hypot(i - 48, j - 48) < 30;
    const bool is_bar = i > 70 && i < 110 && j > 40 && j < 115;
    pixels[k] = (is_disc ? 0.85 : (is_bar ? 0.55 : 0.2)) + noise * saddle::Sample().normal(i, j);
  });
  return image;
}

void save(DM grid, Vec image, const char* path) {
  std::string bytes(side * side, '\0');
  const saddle::Local<const double> pixels(image);
  for_each_pixel(grid, [&](PetscInt i, PetscInt j, PetscInt k) {
    bytes[i * side + j] = static_cast<char>(std::lround(255 * std::clamp(pixels[k], 0.0, 1.0)));
  });
  int rank = 0;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  MPI_Allreduce(MPI_IN_PLACE, bytes.data(), side * side, MPI_BYTE, MPI_BOR, PETSC_COMM_WORLD);
  if (rank == 0)
    std::ofstream(path, std::ios::binary) << "P5 " << side << ' ' << side << " 255\n" << bytes;
}

double error_of(DM grid, Vec image) {
  const saddle::Vector difference = picture(grid, 0);
  double length = 0;
  call(VecAXPY(difference, -1, image));
  call(VecNorm(difference, NORM_2, &length));
  return length / side;
}

bool denoise() {
  Grids grids;
  call(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, side,
                    side, PETSC_DECIDE, PETSC_DECIDE, 1, 1, nullptr, nullptr, grids.image.put()));
  call(DMSetUp(grids.image));
  call(DMDACreateCompatibleDMDA(grids.image, 2, grids.field.put()));

  const saddle::Vector noisy = picture(grids.image, 0.12);
  const saddle::Vector pull = picture(grids.image, 0.12);
  PetscInt local = 0;
  saddle::Matrix B;
  call(VecScale(pull, -1));
  call(VecGetLocalSize(noisy, &local));
  call(MatCreateShell(PETSC_COMM_WORLD, local, 2 * local, PETSC_DETERMINE, PETSC_DETERMINE, &grids,
                      B.put()));
  call(MatShellSetOperation(B, MATOP_MULT, reinterpret_cast<void (*)()>(negative_divergence)));
  call(MatShellSetOperation(B, MATOP_MULT_TRANSPOSE, reinterpret_cast<void (*)()>(gradient)));

  const saddle::Quadratic data{
      .B = B, .A = 1.0, .a = pull, .y_set = saddle::CustomSet{project_onto_discs, true}};
  const saddle::Result result = saddle::solve(saddle::make_problem(data), {.stop = {1e-4}});

  save(grids.image, noisy, "noisy.pgm");
  save(grids.image, result.x, "denoised.pgm");
  const double before = error_of(grids.image, noisy);
  const double after = error_of(grids.image, result.x);
  call(PetscPrintf(PETSC_COMM_WORLD, "%d steps; error a pixel %.3f before, %.3f after\n",
                   static_cast<int>(result.summary.iterations), before, after));
  return result.summary.status == saddle::Status::Converged && after < before / 3;
}

}  // namespace

int main(int argc, char** argv) {
  const saddle::Session session(argc, argv);
  return denoise() ? 0 : 1;
}
