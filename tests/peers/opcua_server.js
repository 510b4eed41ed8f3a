// An OPC UA server built on node-opcua. Usage: node opcua_server.js PORT FOLDER
// It trusts the certificates in FOLDER/pki/trusted/certs, and ends when its standard input closes.
const path = require("path");
const ua = require("node-opcua");

const [port, folder] = process.argv.slice(2);

async function main() {
  const store = (name) =>
    new ua.OPCUACertificateManager({ rootFolder: path.join(folder, name), automaticallyAcceptUnknownCertificate: false });
  const server = new ua.OPCUAServer({
    port: Number(port),
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    serverCertificateManager: store("pki"),
    userCertificateManager: store("users"),
    userManager: { isValidUser: (name, password) => name === "reader" && password === "s3cret" },
    serverCapabilities: { operationLimits: { maxNodesPerRead: 3 } },
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  const own = space.registerNamespace("urn:test:plc");
  const station = own.addObject({ organizedBy: space.rootFolder.objects, browseName: "Station" });
  const add = (name, dataType, value, status) => {
    const variable = own.addVariable({ componentOf: station, browseName: name, nodeId: `s=${name}`, dataType });
    variable.setValueFromSource({ dataType, value }, status);
    return variable;
  };
  add("on", "Boolean", true);
  add("word", "UInt16", 0x0a50);
  add("failed", "Float", 1, ua.StatusCodes.BadSensorFailure);
  const ticks = add("ticks", "UInt32", 0);
  let count = 0;
  setInterval(() => ticks.setValueFromSource({ dataType: "UInt32", value: ++count }), 100);
  own
    .addAnalogDataItem({
      componentOf: station,
      browseName: "pressure",
      nodeId: "s=pressure",
      dataType: "Double",
      engineeringUnits: ua.standardUnits.bar,
      engineeringUnitsRange: { low: 0, high: 10 },
    })
    .setValueFromSource({ dataType: "Double", value: 2.5 });
  server.on("request", (request) => console.log(`request ${request.schema.name.replace(/Request$/, "")}`));
  await server.start();
  console.log(`ready ${server.certificateFile}`);
  process.stdin.on("end", () => process.exit(0)).resume();
}

main();
