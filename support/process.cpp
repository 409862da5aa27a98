#include "support/process.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <system_error>

namespace mandelbench {

ScratchFolder::ScratchFolder(const std::filesystem::path& within) : owner_(getpid()) {
  std::string name = absolute(within) / "mandelbench-XXXXXX";
  std::array<int, 2> ends{};
  if (mkdtemp(name.data()) == nullptr || pipe(ends.data()) != 0)
    throw std::system_error(errno, std::generic_category(), name);
  path_ = name;
  // No destructor runs after a signal. So a shell of its own waits until this process, and all that
  // it started, have let go of the pipe.
  sweeper_ = fork();
  if (sweeper_ == 0) {
    setsid();
    dup2(ends[0], STDIN_FILENO);
    for (const int other : {ends[1], STDOUT_FILENO, STDERR_FILENO}) close(other);
    execl("/bin/sh", "sh", "-c", R"(read -r _; PATH=$PATH:/bin; rm -rf -- "$0")", name.c_str(),
          nullptr);
    _exit(127);
  }
  close(ends[0]);
  in_use_ = ends[1];
}

ScratchFolder::~ScratchFolder() {
  if (getpid() != owner_) return;
  std::error_code ignored;
  remove_all(path_, ignored);
  if (sweeper_ > 0 && kill(sweeper_, SIGKILL) == 0) waitpid(sweeper_, nullptr, 0);
  close(in_use_);
}

std::string environment_variable(const std::string& name, const std::string& if_unset) {
  const char* value = std::getenv(name.c_str());
  return value == nullptr || *value == '\0' ? if_unset : value;
}

void reserve_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0)
      open("/dev/null", stream == STDERR_FILENO ? O_WRONLY : O_RDONLY);
  }
}

void detach_standard_streams() {
  std::fflush(stdout);
  const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
  dup2(nothing, STDIN_FILENO);
  close(nothing);
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

void finish_standard_output() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
    throw std::runtime_error("cannot write to standard output");
}

static std::vector<char*> argv_of(std::vector<std::string>& words) {
  std::vector<char*> argv(words.size() + 1);
  std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });
  return argv;
}

void become_process(std::vector<std::string> words) {
  std::fflush(nullptr);
  execv(words[0].c_str(), argv_of(words).data());
}

int run_process(std::vector<std::string> words, const std::atomic<bool>* stop, std::string* output,
                const std::function<void()>& prepare) {
  constexpr useconds_t kPollUs = 5000;
  const std::vector<char*> argv = argv_of(words);
  const int kept = output != nullptr ? memfd_create("output", MFD_CLOEXEC) : -1;
  std::fflush(nullptr);
  const pid_t parent = getpid();
  const pid_t pid = fork();
  if (pid < 0) throw std::system_error(errno, std::generic_category(), "cannot start " + words[0]);
  if (pid == 0) {
    std::signal(SIGTERM, SIG_DFL);  // a worker ignores it
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
      if (kept >= 0) dup2(kept, stream);
    }
    if (prepare) prepare();
    if (getppid() == parent) execvp(argv[0], argv.data());
    _exit(127);
  }
  int status = 0;
  for (bool told = false; waitpid(pid, &status, WNOHANG) == 0; usleep(kPollUs)) {
    if (stop != nullptr && *stop && !told) told = kill(pid, SIGTERM) == 0;
  }
  if (kept >= 0) {
    output->resize(lseek(kept, 0, SEEK_END));
    if (pread(kept, output->data(), output->size(), 0) < 0) output->clear();
    close(kept);
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace mandelbench
