#include "support/process.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <system_error>

namespace mandelbench {

ScratchFolder::ScratchFolder(const std::filesystem::path& within) {
  std::string name = within / "mandelbench-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), name);
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  remove_all(path_, ignored);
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

int run_process(std::vector<std::string> words, const std::atomic<bool>* stop,
                std::string* output) {
  constexpr useconds_t kPollUs = 5000;
  const std::vector<char*> argv = argv_of(words);
  const int kept = output != nullptr ? memfd_create("output", MFD_CLOEXEC) : -1;
  std::fflush(nullptr);
  const pid_t parent = getpid();
  const pid_t pid = fork();
  if (pid < 0) throw std::system_error(errno, std::generic_category(), "cannot start " + words[0]);
  if (pid == 0) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
      if (kept >= 0) dup2(kept, stream);
    }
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
