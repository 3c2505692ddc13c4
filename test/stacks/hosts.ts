// Docker hosts that cannot be had in a test, each by how its answers differ from a plain engine's. The fields are
// filled as moby's daemon/info.go and daemon/containerd/service.go fill them.
import { hostname } from "node:os";

const plain = {
  Name: hostname(),
  ServerVersion: "28.2.2",
  OperatingSystem: "Debian GNU/Linux 12 (bookworm)",
  OSType: "linux",
  DockerRootDir: "/var/lib/docker",
  DriverStatus: [["Backing Filesystem", "extfs"]],
  SecurityOptions: ["name=apparmor", "name=seccomp,profile=builtin"],
  MemoryLimit: true,
  SwapLimit: true,
  MemTotal: 2 ** 32,
};

const containerd = { DriverStatus: [["driver-type", "io.containerd.snapshotter.v1"]] };

export const hosts = {
  snap: { OperatingSystem: "Ubuntu Core 22", DockerRootDir: "/var/snap/docker/common/var-lib-docker" },
  pi: { MemoryLimit: false, SwapLimit: false },
  nas: { SwapLimit: false },
  rootless: { SecurityOptions: ["name=seccomp,profile=builtin", "name=rootless"] },
  desktop: { Name: "docker-desktop", OperatingSystem: "Docker Desktop", ...containerd },
  oldContainerd: { ServerVersion: "27.4.1", ...containerd },
};

export const engineInfo = (changes = {}) => ({ ...plain, ...changes });

/** The text of a `docker` that answers for such a host, with no container on it. */
export const dockerProgram = (changes = {}, architecture = "amd64") =>
  `case $3 in version) echo ${architecture} ;; info) echo '${JSON.stringify(engineInfo(changes))}' ;; esac`;
